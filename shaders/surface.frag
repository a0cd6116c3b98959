#version 450
#include "frame.glsl"

layout(constant_id = 0) const uint shading = shading_lit;

layout(location = 0) in vec3 view_position;
layout(location = 1) in vec3 view_normal;
layout(location = 2) flat in uint colour;
layout(location = 0) out vec4 result;

// Which side of the surface shows. Where a file's edge strays from its face, a triangle may lie folded over within
// the surface, so its plane is a better witness than its winding, unless it stands across the surface.
bool shows_front(vec3 normal, vec3 to_eye) {
    const vec3 plane = cross(normalize(dFdx(view_position)), normalize(dFdy(view_position)));
    const float agreement = dot(faceforward(plane, -to_eye, plane), normal);
    const bool by_winding = gl_FrontFacing == (colour >> 24 != 0);
    return agreement * agreement > 0.25 * dot(plane, plane) && abs(dot(normal, to_eye)) > 0.2 ? agreement > 0 : by_winding;
}

// A key light, a sky and a rim, all of which move with the camera.
vec3 lit(vec3 base, vec3 normal, vec3 to_eye) {
    const vec3 key = vec3(-0.42, 0.64, 0.64);
    const vec3 fill = vec3(0.8, -0.1, 0.59);
    const vec3 sky = mix(vec3(0.09, 0.08, 0.08), vec3(0.26, 0.29, 0.35), 0.5 + 0.5 * normal.y);
    const vec3 diffuse = sky + vec3(0.78, 0.74, 0.66) * max(dot(normal, key), 0) + vec3(0.12, 0.15, 0.2) * max(dot(normal, fill), 0);
    float gloss = max(dot(normal, normalize(key + to_eye)), 0);
    for (int i = 0; i < 4; ++i) gloss *= gloss;
    const float grazing = 1 - abs(dot(normal, to_eye));
    const float rim = grazing * grazing * grazing * grazing;
    return base * diffuse + 0.04 * gloss + 0.4 * (gloss * gloss) * (gloss * gloss) + rim * 0.5 * sky;
}

void main() {
    if (shading == shading_wire) {
        result = vec4(0.12 * unpack_colour(colour), 1);
        return;
    }
    const vec3 normal = normalize(view_normal);
    const vec3 to_eye = is_perspective() ? -normalize(view_position) : vec3(0, 0, 1);
    const bool front = shows_front(normal, to_eye);
#ifdef FACING
    result = front ? vec4(1) : vec4(1, 0, 0, 1);
    // On an outline, front and back are at one depth to within rounding. Red must mean a real fault, so fronts win.
    const float rounding = frame.away * fwidth(gl_FragCoord.z) + sign(frame.away) * 3e-7 * gl_FragCoord.z;
    gl_FragDepth = gl_FragCoord.z + (front ? -rounding : rounding);
#else
    result = vec4(lit(unpack_colour(colour) * (front ? 1 : 0.7), front ? normal : -normal, to_eye), 1);
#endif
}
