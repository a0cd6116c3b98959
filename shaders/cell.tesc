// Sets the levels that select_cells.comp chose for this frame.
#version 450

layout(vertices = 1) out;
layout(location = 0) in uvec4 item[];
layout(location = 0) patch out uvec4 passed_item;

void main() {
    passed_item = item[0];
    const vec4 sides = vec4((item[0].zzzz >> uvec4(0, 8, 16, 24)) & 0xFF);
    gl_TessLevelOuter[0] = sides.w;
    gl_TessLevelOuter[1] = sides.x;
    gl_TessLevelOuter[2] = sides.y;
    gl_TessLevelOuter[3] = sides.z;
    gl_TessLevelInner[0] = float(item[0].w & 0xFF);
    gl_TessLevelInner[1] = float(item[0].w >> 8);
}
