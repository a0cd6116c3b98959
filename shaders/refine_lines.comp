// One thread a slot: evaluates its line's segments.
// A segment is its start in the view and its colour, then its end and its width in pixels.
#version 450
#include "work.glsl"
#include "slot.glsl"

layout(binding = 3) writeonly restrict buffer Output { uvec4 segments[]; };

uint colour_of(uint kind, uint own, uint inherited) {
    if (kind == line_control_net) return packUnorm4x8(vec4(0.95, 0.85, 0.45, 0.6));
    if (kind == line_control_point) return packUnorm4x8(vec4(1, 0.93, 0.6, 1));
    const vec3 base = unpackUnorm4x8(own != 0 ? own : inherited).rgb;
    return packUnorm4x8(kind == line_free ? vec4(base, 1) : kind == line_edge ? vec4(0.15 * base, 1) : vec4(0.3 * base, 0.7));
}

void main() {
    if (thread_index() >= length_of(list_slots)) return;
    const Slot slot = load_slot(thread_index());
    const uint count = slot.item.z;
    if (count == 0 || slot.item.w != 0) return;
    const Line line = load_line(slot.item.x);
    const Instance instance = load_instance(slot.item.y);
    const float width = frame.line_width * (line.kind == line_control_point ? 3.5 : line.kind == line_free ? 1.6 : line.kind == line_edge ? 1 : 0.7);
    const uint colour = colour_of(line.kind, line.colour, instance.colour);
    const vec4 section = uintBitsToFloat(load_view(view_section));
    vec3 previous = to_view(instance, line.start);
    for (uint i = 1; i <= count; ++i) {
        const vec3 next = to_view(instance, i < count ? knotwork_curve_point(line.curve, mix(line.range.x, line.range.y, float(i) / float(count))) : line.end);
        // A segment that the section plane cuts away whole stays, with no opacity.
        const vec2 beyond = vec2(dot(section, vec4(previous, 1)), dot(section, vec4(next, 1)));
        const bool gone = min(beyond.x, beyond.y) > 0;
        const vec3 cut = gone ? previous : mix(previous, next, beyond.x / (beyond.x - beyond.y));
        const uint at = 2 * (slot.before.w + i - 1);
        segments[at] = uvec4(floatBitsToUint(beyond.x > 0 ? cut : previous), gone ? 0 : colour);
        segments[at + 1] = floatBitsToUint(vec4(beyond.y > 0 ? cut : next, width));
        previous = next;
    }
}
