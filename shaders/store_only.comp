// Writes what evaluate_grid.comp writes and evaluates nothing: the ceiling that benchmarks hold it to.
#version 450
#include "evaluate.glsl"

void main() {
    const uint tile = constants.first_record + 3 * gl_WorkGroupID.x;
    const uvec4 extent = inputs[tile];
    if (gl_LocalInvocationID.x >= extent.y) return;
    const uvec3 place = inputs[tile + 1].xyz;
    for (uint row = 0; row < extent.w; ++row) {
        const uint index = place.y + gl_LocalInvocationID.x + row * place.z;
        store(output_positions, index, vec3(index));
        store(output_normals, index, vec3(row));
        store(output_du, index, vec3(index));
        store(output_dv, index, vec3(row));
    }
}
