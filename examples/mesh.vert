#version 450

layout(push_constant) uniform Push { mat4 to_clip; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec3 colour;

void main() {
    gl_Position = to_clip * vec4(position, 1);
    colour = 0.5 + 0.5 * normal;
}
