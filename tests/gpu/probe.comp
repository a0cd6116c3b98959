// A host's shader: replaces each (u, v) with all that the GLSL library gives there.
#version 450

layout(local_size_x = 1) in;
layout(push_constant) uniform Push { uvec2 surface_and_curve; };
layout(binding = 0) readonly buffer Splines { uvec4 splines[]; };
layout(binding = 1) buffer Results { vec4 results[]; };

uvec4 knotwork_load(uint index) { return splines[index]; }
#include "knotwork/spline.glsl"

void main() {
    const uint first = 11 * gl_WorkGroupID.x;
    const vec2 uv = results[first].xy;
    vec3 position, normal;
    knotwork_surface_point(surface_and_curve.x, uv, position, normal);
    const KnotworkJet s = knotwork_surface_jet(surface_and_curve.x, uv);
    const KnotworkJet c = knotwork_curve_jet(surface_and_curve.y, uv.x);
    const vec3 all[] = vec3[](position, normal, s.position, s.du, s.dv, s.duu, s.duv, s.dvv, knotwork_curve_point(surface_and_curve.y, uv.x), c.du, c.duu);
    for (uint i = 0; i < 11; ++i) results[first + i].xyz = all[i];
}
