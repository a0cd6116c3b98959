// A grid of 64 x 64 squares with no vertex buffer: each vertex evaluates the surface itself.
#version 450

layout(push_constant) uniform Push {
    mat4 to_clip;
    uint surface;
};
layout(binding = 0) readonly buffer Splines { uvec4 splines[]; };
layout(location = 0) out vec3 colour;

uvec4 knotwork_load(uint index) { return splines[index]; }
#include "knotwork/spline.glsl"

void main() {
    const int square = gl_VertexIndex / 6;
    const int corner = gl_VertexIndex % 6;
    const vec2 uv = vec2(square % 64 + (0x16 >> corner & 1), square / 64 + (0x34 >> corner & 1)) / 64;
    vec3 position, normal;
    knotwork_surface_point(surface, uv, position, normal);
    gl_Position = to_clip * vec4(position, 1);
    colour = 0.5 + 0.5 * normal;
}
