// One group a tile of a grid, one thread a column. A thread sums along u once, then walks its rows from registers.
// A tile is three elements:
//     0    its first column record and how many; its first row record and how many, all in one span of v
//     1    the first patch of that span; its first index in the outputs; the grid's width
//     2    what to add to its positions
// A column record is the offset of its patch and its place in it. A row record is its place in the span.
#version 450
#include "evaluate.glsl"

void main() {
    const uint tile = constants.first_record + 3 * gl_WorkGroupID.x;
    const uvec4 extent = inputs[tile];
    if (gl_LocalInvocationID.x >= extent.y) return;
    const uvec3 place = inputs[tile + 1].xyz;
    const vec3 offset = knotwork_load_floats(tile + 2).xyz;
    const uvec2 column = inputs[extent.x + gl_LocalInvocationID.x].xy;
    const uint at = place.x + column.x;
    const float s = uintBitsToFloat(column.y);
    const vec4 scales = knotwork_load_floats(at);
    const bvec2 anchored = bvec2(inputs[at + 1].xy);

    vec4 values[known_degree_v + 1];
    vec4 slopes[known_degree_v + 1];
    for (uint j = 0; j <= known_degree_v; ++j) {
        const KnotworkSum row = knotwork_sum_row(at + knotwork_patch_header + j * (known_degree_u + 1), known_degree_u, anchored.x, s);
        values[j] = knotwork_value(row, s);
        slopes[j] = knotwork_slope(row, known_degree_u);
    }

    const uint first = place.y + gl_LocalInvocationID.x;
    uint singular_rows = 0;
    for (uint row = 0; row < extent.w; ++row) {
        const float t = uintBitsToFloat(inputs[extent.z + row].x);
        KnotworkSum value = knotwork_start_sum(values[0], anchored.y);
        KnotworkSum slope = knotwork_start_sum(slopes[0], anchored.y);
        float weight = 1;
        for (uint j = 1; j <= known_degree_v; ++j) {
            knotwork_add_term(value, values[j], weight, t);
            knotwork_add_term(slope, slopes[j], weight, t);
            weight = knotwork_next_weight(weight, j, known_degree_v, t);
        }
        const KnotworkSample point = knotwork_project(knotwork_value(value, t), knotwork_value(slope, t), knotwork_slope(value, known_degree_v));
        singular_rows |= uint(store_sample(first + row * place.z, point, scales, offset)) << row;
    }

    for (; singular_rows != 0; singular_rows &= singular_rows - 1) {
        const uint row = findLSB(singular_rows);
        vec3 normal = vec3(0);
        knotwork_limit_normal(true, at, vec2(s, uintBitsToFloat(inputs[extent.z + row].x)), normal);
        store(output_normals, first + row * place.z, normal);
    }
}
