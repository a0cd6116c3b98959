// Draws what refine_cells.comp wrote.
#version 450
#include "scene.glsl"
#include "surface_outputs.glsl"
#include "vertex_output.glsl"
#define WORK_ACCESS readonly
#include "items.glsl"

layout(binding = 3) readonly restrict buffer Output { uint outputs[]; };

layout(location = 0) in vec3 position;
layout(location = 1) in uvec4 rest;

void main() {
    uvec2 item = uvec2(0);
    uvec4 head = uvec4(0);
    if (variant >= variant_wire) {
        item = items[2 * outputs[owner_of(gl_VertexIndex)]].xy;
        head = knotwork_load(item.x);
    }
    emit(position, unpack_normal(rest.x), uintBitsToFloat(rest.zw), rest.y, head.w, item.y, head.x);
}
