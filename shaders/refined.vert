// Draws what refine_cells.comp wrote.
#version 450
#include "frame.glsl"
#include "surface_outputs.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in uvec2 packed;

void main() {
    const uvec3 normal = (uvec3(packed.x) >> uvec3(0, 10, 20)) & 0x3FF;
    emit(position, (vec3(normal) - 511.5) / 511.5, packed.y);
}
