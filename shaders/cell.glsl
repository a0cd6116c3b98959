// A vertex of a refined cell. Two cells that share a side compute it with the same operations on the same numbers.

uvec4 unpack_levels(uint packed) { return (uvec4(packed) >> uvec4(0, 8, 16, 24)) & 0xFF; }
uint pack_levels(uvec4 levels) { return levels.x | levels.y << 8 | levels.z << 16 | levels.w << 24; }

struct CellVertex {
    vec3 position;  // In the part.
    vec3 normal;    // Su x Sv.
    vec2 uv;
    bool is_tip;
};

vec2 bulge(uint at, float t) {
    const vec4 inner = knotwork_load_floats(at);
    return 3 * t * (1 - t) * mix(inner.xy, inner.zw, t);
}

// On a side, `st` moves to the nearest of that side's own steps.
CellVertex cell_vertex(uint cell, uint surface, uvec4 levels, vec2 st) {
    const uint side = st.y == 0 ? 0 : st.x == 1 ? 1 : st.y == 1 ? 2 : 3;
    const bool on_side = side < 3 || st.x == 0;
    const uint level = side == 0 ? levels.x : side == 1 ? levels.y : side == 2 ? levels.z : levels.w;
    const float along = side == 0 ? st.x : side == 1 ? st.y : side == 2 ? 1 - st.x : 1 - st.y;
    const uint count = uint(along * float(level) + 0.5);
    const uint corner = count == level ? (side + 1) % 4 : side;
    const uvec4 start = knotwork_load(cell + 6 + corner);
    const bool at_corner = on_side && (count == 0 || count == level);
    const bool backwards = (start.w & 1) != 0;
    const uint curve = start.w >> 1;
    precise const float share = float(backwards ? level - count : count) / float(level);

    const float snapped = float(count) / float(level);
    if (on_side) st = side == 0 ? vec2(snapped, 0) : side == 1 ? vec2(1, snapped) : side == 2 ? vec2(1 - snapped, 1) : vec2(0, 1 - snapped);
    const vec4 low = knotwork_load_floats(cell + 2);
    const vec4 high = knotwork_load_floats(cell + 3);
    vec2 uv = mix(low.xy + st.x * (low.zw - low.xy), high.zw + st.x * (high.xy - high.zw), st.y) +
              (1 - st.y) * bulge(cell + 12, st.x) + st.x * bulge(cell + 13, st.y) +
              st.y * bulge(cell + 14, 1 - st.x) + (1 - st.x) * bulge(cell + 15, 1 - st.y);
    const vec4 own_ends = side == 0 ? low : side == 1 ? vec4(low.zw, high.xy) : side == 2 ? high : vec4(high.zw, low.xy);
    const vec4 ends = backwards ? own_ends.zwxy : own_ends;
    precise const vec2 on_straight_side = ends.xy + share * (ends.zw - ends.xy);
    const vec4 limits = knotwork_load_floats(cell + 4);
    const bool straight = on_side && !at_corner && curve == 0;
    const uvec3 lowest_and_tips = knotwork_load(cell + 16).xyz;
    uv = straight ? on_straight_side : clamp(uv, uintBitsToFloat(lowest_and_tips.xy), limits.zw);

    CellVertex vertex;
    vertex.uv = uv;
    vertex.is_tip = at_corner && ((lowest_and_tips.z >> corner) & 1) != 0;

    knotwork_surface_point(surface, uv, vertex.position, vertex.normal);
    if (on_side && !at_corner && curve != 0) {
        const vec4 ranges = knotwork_load_floats(cell + 10 + side / 2);
        const vec2 range = side % 2 == 0 ? ranges.xy : ranges.zw;
        precise const vec3 on_curve = knotwork_curve_point(curve, range.x + share * (range.y - range.x));
        vertex.position = on_curve;
    }
    if (at_corner) vertex.position = uintBitsToFloat(start.xyz);
    return vertex;
}

// What the fragment shader needs.
struct ShadedVertex {
    vec3 position;  // In the view.
    vec3 normal;    // Towards the front.
    uint colour;    // As `surface_colour` packs it.
};

ShadedVertex shade(CellVertex vertex, uvec4 head, Instance instance, uint level) {
    const float sense = head.z == 0 ? instance.handedness : -instance.handedness;
    const vec3 normal = turned_normal(vertex.normal, instance.rows[0].xyz / instance.stretch, instance.rows[1].xyz / instance.stretch, instance.rows[2].xyz / instance.stretch, sense);
    // A tip has no one normal, so it leaves the say to the far end of each line that runs into it.
    const float weight = vertex.is_tip ? 1.0 / 128 : 1;
    return ShadedVertex(to_view(instance, vertex.position), weight * normal, surface_colour(head.y, instance.colour, level, sense));
}

// Without tessellation shaders, a cell is a grid that is at least as fine as its sides.
uvec2 grid_levels(uvec4 item, uint steps) {
    const uvec4 sides = unpack_levels(item.z);
    const uvec2 levels = max(unpack_levels(item.w).xy, max(sides.xy, sides.zw));
    return uvec2(coarsened(levels.x, steps), coarsened(levels.y, steps));
}
