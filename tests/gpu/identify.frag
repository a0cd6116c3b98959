// A host's fragment shader, with a descriptor set of its own: red is the face, green the instance, blue a constant.
#version 450
#include "knotwork/fragment.glsl"

layout(set = 1, binding = 0) readonly buffer Tint { float blue; };
layout(location = 0) out vec4 result;

void main() { result = vec4(vec2(knotwork_face(), knotwork_instance()) / 255, blue, knotwork_is_front() ? 1 : 0); }
