// One group a cluster, one thread a line. Runs twice: to count the segments, and then to evaluate those that fit.
// A segment is its start in the view and its colour, then its end and its width in pixels.
#version 450
#include "work.glsl"

layout(constant_id = 0) const bool counting = false;
layout(binding = 3) writeonly restrict buffer Output { uvec4 segments[]; };

uint colour_of(uint kind, uint own, uint inherited) {
    if (kind == line_control_net) return packUnorm4x8(vec4(0.95, 0.85, 0.45, 0.6));
    if (kind == line_control_point) return packUnorm4x8(vec4(1, 0.93, 0.6, 1));
    const vec3 base = unpackUnorm4x8(own != 0 ? own : inherited).rgb;
    return packUnorm4x8(kind == line_free ? vec4(base, 1) : kind == line_edge ? vec4(0.15 * base, 1) : vec4(0.3 * base, 0.7));
}

void main() {
    if (group_index() >= frame.cluster_count) return;
    const uvec3 cluster = load_visible(frame.first_cluster + group_index()).xyz;
    if (gl_LocalInvocationID.x >= cluster.y) return;
    const uint line = cluster.x + gl_LocalInvocationID.x * line_size;
    const uvec4 start = knotwork_load(line);
    const uvec4 end = knotwork_load(line + 1);
    const uvec4 piece = knotwork_load(line + 2);
    const Instance instance = load_instance(cluster.z);
    const vec3 from = to_view(instance, uintBitsToFloat(start.xyz));
    const vec3 to = to_view(instance, uintBitsToFloat(end.xyz));
    const float error = uintBitsToFloat(piece.z) * instance.stretch;
    const float width = frame.line_width * (piece.w == line_control_point ? 3.5 : piece.w == line_free ? 1.6 : piece.w == line_edge ? 1 : 0.7);
    if (!is_on_screen((from + to) / 2, distance(from, to) / 2 + 2 * error, width + 1)) return;
    const uint level = level_for(error * pixels_per_unit(from, to, error) / (0.5 * frame.pixel_error));

    const uint kind = findLSB(piece.w);
    if (counting) {
        for (uint steps = 0; steps < coarsening_steps; ++steps) {
            add_to_total(count_segments_by_step + steps, coarsened(level, steps));
            add_to_total(count_segments_by_kind + 8 * kind + steps, coarsened(level, steps));
        }
        return;
    }
    const uint steps = coarsening_to_fit(count_segments_by_step);
    if (steps > 0) atomicMax(counters[count_coarsening], steps);
    const uint count = coarsened(level, steps);
    atomicAdd(counters[count_line_draw], 6 * count);
    // Each kind has its own run, so that where two cross, the same one is on top in every frame.
    uint first = atomicAdd(counters[count_segments_by_kind + 8 * kind + 7], count);
    for (uint earlier = 0; earlier < kind; ++earlier) first += counters[count_segments_by_kind + 8 * earlier + steps];
    const uint colour = colour_of(piece.w, end.w, instance.colour);
    const vec2 range = uintBitsToFloat(piece.xy);
    const vec4 section = uintBitsToFloat(load_visible(visible_section));
    vec3 previous = from;
    for (uint i = 1; i <= count && first + i <= frame.capacity; ++i) {
        vec3 next = to;
        if (i < count) next = to_view(instance, knotwork_curve_point(start.w, mix(range.x, range.y, float(i) / float(count))));
        // A segment that the section plane cuts away whole stays, with no opacity.
        const vec2 beyond = vec2(dot(section, vec4(previous, 1)), dot(section, vec4(next, 1)));
        const bool gone = min(beyond.x, beyond.y) > 0;
        const vec3 cut = gone ? previous : mix(previous, next, beyond.x / (beyond.x - beyond.y));
        segments[2 * (first + i - 1)] = uvec4(floatBitsToUint(beyond.x > 0 ? cut : previous), gone ? 0 : colour);
        segments[2 * (first + i - 1) + 1] = floatBitsToUint(vec4(beyond.y > 0 ? cut : next, width));
        previous = next;
    }
}
