// A model as the renderer stores it, and the instances of it that this frame shows.
//
// A cell is a quadrilateral of a face; a triangle has its last two corners alike. Side k runs from corner k to the next.
//     0      its surface; its colour, or 0 for its instance's; 1 if its face is reversed; its face's index
//     1      a sphere around it
//     2, 3   its corners in (u, v)
//     4      the distance from the surface that one step would leave along side 0, and along side 1; the highest (u, v)
//            that is still on its side of any crease
//     5      the same distance for each side
//     6-9    each corner's position, and its side's curve times two, or 0 for a side that is straight in (u, v).
//            The lowest bit is set where the side is evaluated backwards, as its neighbour does forwards.
//     10, 11 each side's range on its curve
//     12-15  each side's bulge in (u, v), as the two inner control points of a cubic
//     16     the lowest (u, v) that is still on its side of any crease; a bit for each corner that is a tip
// A line is a piece of a curve.
//     0      its start; its curve, or 0 if it is straight
//     1      its end; its colour, or 0
//     2      its range on the curve; the distance that one step would leave; its kind
// The visible buffer has the head that shared.h lists, every instance, and then the clusters on screen.
// An instance is three rows of a matrix into the view, then its colour, its stretch, and -1 if it mirrors or else 1.
// A cluster is its first cell or line, how many it has, its instance, and its depth.
#include "frame.glsl"

layout(binding = 0) readonly restrict buffer Geometry { uvec4 geometry[]; };
layout(binding = 1) readonly restrict buffer Visible { uvec4 visible[]; };
layout(binding = 4) uniform usamplerBuffer geometry_texels;
layout(binding = 5) uniform usamplerBuffer visible_texels;
layout(constant_id = texel_constant) const bool reads_texels = false;

uvec4 knotwork_load(uint index) { return reads_texels ? texelFetch(geometry_texels, int(index)) : geometry[index]; }
uvec4 load_visible(uint index) { return reads_texels ? texelFetch(visible_texels, int(index)) : visible[index]; }

#include "knotwork/spline.glsl"

struct Instance {
    vec4 rows[3];
    uint colour;
    float stretch;
    float handedness;
};

Instance load_instance(uint at) {
    const uvec3 rest = load_visible(at + 3).xyz;
    return Instance(vec4[](uintBitsToFloat(load_visible(at)), uintBitsToFloat(load_visible(at + 1)), uintBitsToFloat(load_visible(at + 2))),
                    rest.x, uintBitsToFloat(rest.y), uintBitsToFloat(rest.z));
}

vec3 to_view(Instance instance, vec3 point) {
    const vec4 p = vec4(point, 1);
    precise const vec3 moved = vec3(dot(instance.rows[0], p), dot(instance.rows[1], p), dot(instance.rows[2], p));
    return moved;
}

bool is_on_screen(vec3 centre, float radius, float margin_in_pixels) {
    const mat4 rows = transpose(frame.projection);
    const vec2 reach = 1 + 2 * margin_in_pixels / frame.viewport;
    const vec4 planes[4] = vec4[](reach.x * rows[3] + rows[0], reach.x * rows[3] - rows[0], reach.y * rows[3] + rows[1], reach.y * rows[3] - rows[1]);
    bool seen = true;
    for (int i = 0; i < 4; ++i) seen = seen && dot(planes[i], vec4(centre, 1)) >= -radius * length(planes[i].xyz);
    return seen;
}

// The most pixels that a unit of length can cover on screen, within `radius` of the segment from `a` to `b`.
float pixels_per_unit(vec3 a, vec3 b, float radius) {
    precise const vec3 along = b - a;
    precise const float nearest = length(a + along * clamp(-dot(a, along) / max(dot(along, along), 1e-36), 0, 1));
    precise const float depth = max(max(-max(a.z, b.z) - radius, (nearest - radius) / max(frame.widest_secant, 1)), 1e-18);
    precise const float secant = min(frame.widest_secant, (max(length(a), length(b)) + radius) / depth);
    precise const float scale = is_perspective() ? frame.focal_length * secant / depth : frame.focal_length;
    return scale;
}

// Error falls with the square of the number of steps.
uint level_for(float error_in_budgets) { return uint(clamp(ceil(sqrt(error_in_budgets)), 1, highest_level)); }

uint coarsened(uint level, uint steps) { return (level + (1u << steps) - 1) >> steps; }
