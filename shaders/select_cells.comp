// One group a cluster, one thread a cell: drops it if it is off screen, and else chooses its levels.
#version 450
#include "work.glsl"
#include "cell.glsl"

layout(constant_id = 0) const bool for_tessellator = false;

// Triangles beside a side carry some of its error as well as their own.
const float side_budget = 0.7;

// From the side alone and in its fixed direction, so that both of its cells agree.
uint side_level(uvec4 start, vec3 from, vec3 to, float error) {
    const bool backwards = (start.w & 1) != 0;
    precise const float budgets = error * pixels_per_unit(backwards ? to : from, backwards ? from : to, error) / (side_budget * frame.pixel_error);
    return level_for(budgets);
}

// The two directions share the budget. One that needs less than half at a single step leaves the rest to the other.
uvec2 inner_levels(vec2 budgets) {
    const uint first = level_for(2 * min(budgets.x, budgets.y));
    const uint second = level_for(max(budgets.x, budgets.y) / max(0.5, 1 - min(budgets.x, budgets.y) / float(first * first)));
    return budgets.x < budgets.y ? uvec2(first, second) : uvec2(second, first);
}

uint tessellator_triangles(uvec4 sides, uvec2 inner) {
    if (sides == uvec4(1) && inner == uvec2(1)) return 2;
    const uvec2 core = max(inner, 2) - 2;
    return 2 * (core.x * core.y + core.x + core.y) + sides.x + sides.y + sides.z + sides.w;
}

void main() {
    if (group_index() >= frame.cluster_count) return;
    const uvec3 cluster = load_visible(frame.first_cluster + group_index()).xyz;
    if (gl_LocalInvocationID.x >= cluster.y) return;
    const uint cell = cluster.x + gl_LocalInvocationID.x * cell_size;
    const Instance instance = load_instance(cluster.z);
    const vec4 sphere = knotwork_load_floats(cell + 1);
    const vec3 centre = to_view(instance, sphere.xyz);
    if (!is_on_screen(centre, sphere.w * instance.stretch, 1)) return;

    uvec4 starts[4];
    vec3 corners[4];
    for (uint k = 0; k < 4; ++k) {
        starts[k] = knotwork_load(cell + 6 + k);
        corners[k] = to_view(instance, uintBitsToFloat(starts[k].xyz));
    }
    precise const vec4 errors = knotwork_load_floats(cell + 5) * instance.stretch;
    uvec4 sides;
    for (uint k = 0; k < 4; ++k) sides[k] = side_level(starts[k], corners[k], corners[(k + 1) % 4], errors[k]);
    const float scale = pixels_per_unit(centre, centre, sphere.w * instance.stretch);
    const uvec2 inner = inner_levels(knotwork_load_floats(cell + 4).xy * (instance.stretch * scale / frame.pixel_error));

    const uint index = atomicAdd(counters[count_items], 1);
    const uvec4 item = uvec4(cell, cluster.z, pack_levels(sides), pack_levels(uvec4(inner, 0, 0)));
    const float sense = knotwork_load(cell).z == 0 ? instance.handedness : -instance.handedness;
    const bool front = sense * dot(cross(corners[2] - corners[0], corners[3] - corners[1]), is_perspective() ? -centre : vec3(0, 0, 1)) > 0;
    const uint rank = atomicAdd(counters[front ? count_front_items : count_back_items], 1);
    items[2 * (front ? rank : place_of_back_item(rank))] = item;
    if (for_tessellator) {
        if (index % patches_per_instance == 0) atomicAdd(counters[count_patch_draw + 1], 1);
        atomicAdd(counters[count_triangles], tessellator_triangles(sides, inner));
        return;
    }
    if (index % group_size == 0) cover(count_item_dispatch, index + 1);
    for (uint steps = 0; steps < coarsening_steps; ++steps) {
        const uvec2 levels = grid_levels(item, steps);
        add_to_total(count_vertices_by_step + steps, (levels.x + 1) * (levels.y + 1));
    }
}
