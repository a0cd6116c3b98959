// Six vertices a segment make a rectangle around it on screen. Many devices have no wide lines.
#version 450
#include "frame.glsl"

layout(binding = 3) readonly restrict buffer Segments { uvec4 segments[]; };

layout(location = 0) noperspective out vec2 place;  // In pixels from the segment's start: along it, and across.
layout(location = 1) flat out vec2 size;            // Its length and half of its width.
layout(location = 2) flat out vec4 colour;

// Far enough towards the eye to clear a surface that is within the pixel error, and no farther.
vec4 place_end(vec3 point) { return to_clip(lifted(point, 2 * frame.pixel_error + 0.5)); }

// Cuts off what lies outside a plane, so that what is left has a modest place on screen.
void clip(vec4 plane, inout vec4 a, inout vec4 b, inout bool gone) {
    const float at_a = dot(plane, a);
    const float at_b = dot(plane, b);
    gone = gone || (at_a < 0 && at_b < 0);
    const vec4 crossing = abs(at_a) < abs(at_b) ? a + (b - a) * (at_a / (at_a - at_b)) : b + (a - b) * (at_b / (at_b - at_a));
    if (at_a < 0) a = crossing;
    if (at_b < 0) b = crossing;
}

void main() {
    const uint segment = gl_VertexIndex / 6;
    const uint corner = gl_VertexIndex % 6;
    const uvec4 start = segments[2 * segment];
    const vec4 end = uintBitsToFloat(segments[2 * segment + 1]);
    vec4 a = place_end(uintBitsToFloat(start.xyz));
    vec4 b = place_end(end.xyz);
    bool gone = start.w == 0;
    clip(vec4(1, 0, 0, 1.5), a, b, gone);
    clip(vec4(-1, 0, 0, 1.5), a, b, gone);
    clip(vec4(0, 1, 0, 1.5), a, b, gone);
    clip(vec4(0, -1, 0, 1.5), a, b, gone);

    const vec2 pixels = frame.viewport / 2;
    const vec2 span = (b.xy / b.w - a.xy / a.w) * pixels;
    size = vec2(length(span), end.w / 2);
    const vec2 along = size.x > 1e-4 ? span / size.x : vec2(1, 0);
    const bool at_end = ((0x16u >> corner) & 1) != 0;
    const vec2 reach = vec2(at_end ? 1 : -1, ((0x34u >> corner) & 1) != 0 ? 1 : -1) * (size.y + 0.5);
    const vec4 tip = at_end ? b : a;
    place = reach + vec2(at_end ? size.x : 0, 0);
    colour = vec4(unpack_colour(start.w), unpackUnorm4x8(start.w).a);
    const vec2 moved = (reach.x * along + reach.y * vec2(-along.y, along.x)) / pixels;
    gl_Position = gone || min(a.w, b.w) <= 0 ? vec4(2, 2, 2, 1) : vec4(tip.xyz / tip.w + vec3(moved, 0), 1);
}
