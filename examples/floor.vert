// The host's own geometry: a square at z = 1.2.
#version 450

layout(push_constant) uniform Push { mat4 to_clip; };
layout(location = 0) out vec3 colour;

void main() {
    const vec2 corner = vec2(0x16 >> gl_VertexIndex & 1, 0x34 >> gl_VertexIndex & 1);
    gl_Position = to_clip * vec4(11 * corner - 5.5, 1.2, 1);
    colour = vec3(0.1, 0.45 + 0.2 * corner.x, 0.2);
}
