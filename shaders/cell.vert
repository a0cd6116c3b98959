// A patch is one item. The later stages read its control points from storage, so its degree is not limited.
#version 450

layout(location = 0) in uvec4 item;
layout(location = 0) out uvec4 passed_item;

void main() { passed_item = item; }
