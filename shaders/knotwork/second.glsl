// Second derivatives of a patch. It declares no bindings: see patch.glsl.
#ifndef KNOTWORK_SECOND_GLSL
#define KNOTWORK_SECOND_GLSL

#include "patch.glsl"

struct KnotworkJet {
    vec3 position;
    vec3 du;
    vec3 dv;
    vec3 duu;
    vec3 duv;
    vec3 dvv;
};

// As `KnotworkSum`, with the last three points of de Casteljau's triangle.
struct KnotworkLongSum {
    vec4 anchor;
    mat3x4 last;
    mat2x4 previous;
    float weight;
};

// Takes the terms in order, from 0 to `degree`.
void knotwork_add_long_term(inout KnotworkLongSum sum, vec4 point, uint i, uint degree, bool anchored, float t) {
    if (i == 0) {
        sum = KnotworkLongSum(anchored ? point : vec4(0), mat3x4(0), mat2x4(vec4(0), anchored ? vec4(0) : point), 1);
        return;
    }
    if (i >= 2) {
        sum.last = sum.last * (1 - t) + sum.weight * mat3x4(sum.previous[0], sum.previous[1], point);
        sum.weight *= t * float(degree - i) / float(i - 1);
    }
    sum.previous = mat2x4(sum.previous[1], point);
}

// The value and its two derivatives.
mat3x4 knotwork_finish_long_sum(KnotworkLongSum sum, uint degree, float t) {
    const vec4 low = degree == 1 ? sum.previous[0] : mix(sum.last[0], sum.last[1], t);
    const vec4 high = degree == 1 ? sum.previous[1] : mix(sum.last[1], sum.last[2], t);
    return mat3x4(sum.anchor + mix(low, high, t), float(degree) * (high - low),
                  float(degree * (degree - 1)) * (sum.last[2] - sum.last[1] - (sum.last[1] - sum.last[0])));
}

// By the patch's own parameters, which run from 0 to 1.
KnotworkJet knotwork_evaluate_jet(uint at, uvec2 degrees, bvec2 anchored, vec2 st) {
    KnotworkLongSum row = KnotworkLongSum(vec4(0), mat3x4(0), mat2x4(0), 1);
    KnotworkLongSum values = row, slopes = row, bends = row;
    for (uint j = 0; j <= degrees.y; ++j) {
        for (uint i = 0; i <= degrees.x; ++i) {
            knotwork_add_long_term(row, knotwork_load_floats(at + knotwork_patch_header + j * (degrees.x + 1) + i), i, degrees.x, anchored.x, st.x);
        }
        const mat3x4 along_u = knotwork_finish_long_sum(row, degrees.x, st.x);
        knotwork_add_long_term(values, along_u[0], j, degrees.y, anchored.y, st.y);
        knotwork_add_long_term(slopes, along_u[1], j, degrees.y, anchored.y, st.y);
        knotwork_add_long_term(bends, along_u[2], j, degrees.y, anchored.y, st.y);
    }
    const mat3x4 h = knotwork_finish_long_sum(values, degrees.y, st.y);
    const mat3x4 hu = knotwork_finish_long_sum(slopes, degrees.y, st.y);
    const vec4 huu = knotwork_finish_long_sum(bends, degrees.y, st.y)[0];
    const KnotworkSample s = knotwork_project(h[0], hu[0], h[1]);
    return KnotworkJet(s.position, s.du, s.dv, (huu.xyz - huu.w * s.position - 2 * hu[0].w * s.du) / h[0].w,
                       (hu[1].xyz - hu[1].w * s.position - hu[0].w * s.dv - h[1].w * s.du) / h[0].w,
                       (h[2].xyz - h[2].w * s.position - 2 * h[1].w * s.dv) / h[0].w);
}

#endif
