// One thread an item: gives it room for its vertices and triangles.
#version 450
#include "work.glsl"
#include "cell.glsl"
#include "vertex_output.glsl"

layout(binding = 3) restrict buffer Output { uint outputs[]; };

void main() {
    const uint index = thread_index();
    if (index >= counters[count_items]) return;
    const uint steps = coarsening_to_fit(count_vertices_by_step);
    if (index == 0) {
        atomicMax(counters[count_coarsening], steps);
        cover(count_vertex_dispatch, counters[count_vertices_by_step + steps]);
    }
    const uint place = place_of_item(index);
    const uvec4 item = items[2 * place];
    const uvec2 levels = grid_levels(item, steps);
    const uint vertices = (levels.x + 1) * (levels.y + 1);
    const uint first_vertex = atomicAdd(counters[count_vertices], vertices);
    const uint first_triangle = atomicAdd(counters[count_indexed_draw], 6 * levels.x * levels.y) / 3;
    items[2 * place + 1] = uvec4(first_vertex, first_triangle, steps, 0);
    for (uint i = 0; i < vertices; ++i) outputs[owner_of(first_vertex + i)] = place;
}
