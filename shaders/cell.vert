// A patch is one item. The later stages read its control points from storage, so its degree is not limited.
#version 450
#include "shared.h"
#define WORK_ACCESS readonly
#include "items.glsl"

layout(location = 0) out uvec4 item;

void main() {
    const uint index = gl_InstanceIndex * patches_per_instance + gl_VertexIndex;
    // Levels of 0 drop the patches that only fill the last instance.
    item = index < counters[count_items] ? items[2 * place_of_item(index)] : uvec4(0);
}
