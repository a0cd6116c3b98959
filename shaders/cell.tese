// Evaluates the NURBS surface at each vertex that the tessellator makes.
#version 450
#include "scene.glsl"
#include "cell.glsl"
#include "surface_outputs.glsl"

// The domain's origin is upper-left, so this is anticlockwise in (u, v).
layout(quads, equal_spacing, cw) in;
layout(location = 0) patch in uvec4 item;

#ifdef CAPTURE
// Lets tests read this stage's own output: a count, then position and u, normal and v, and the face, for each vertex.
layout(binding = 3) restrict buffer Capture {
    uvec4 captured_count;
    vec4 captured[];
};
#endif

void main() {
    const uvec4 head = knotwork_load(item.x);
    const CellVertex vertex = cell_vertex(item.x, head.x, unpack_levels(item.z), gl_TessCoord.xy);
    const ShadedVertex shaded = shade(vertex, head, load_instance(item.y), max(item.w & 0xFF, item.w >> 8));
    emit(shaded.position, shaded.normal, vertex.uv, shaded.colour, head.w, item.y, head.x);
#ifdef CAPTURE
    const uint slot = atomicAdd(captured_count.x, 1);
    if (slot >= frame.capacity) return;
    captured[3 * slot] = vec4(vertex.position, vertex.uv.x);
    captured[3 * slot + 1] = vec4(vertex.normal, vertex.uv.y);
    captured[3 * slot + 2] = vec4(head.w, gl_TessCoord.xy, 0);
#endif
}
