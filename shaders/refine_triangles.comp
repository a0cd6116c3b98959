// One thread a vertex: writes up to two of its cell's triangles, which have fewer than twice its vertices.
// The host's buffer is bound a window at a time, as in write_vertices.comp.
#version 450
#include "work.glsl"
#include "pattern.glsl"
#include "slot.glsl"

layout(binding = 3) writeonly buffer Indices { uint indices[]; };

void main() {
    const bool for_host = purpose == for_host_mesh;
    const uint index = thread_index();
    if (index >= head.lists[list_slots].total.x || (for_host && !fits_target())) return;
    const Slot slot = load_slot(owner_of(list_slots, index));
    const Pattern pattern = unpack_pattern(slot.item.zw);
    const uint base = slot.before.x + (for_host ? head.earlier.x + view[view_target].z : 0);
    const uint first = first_primitive(slot) + (for_host ? head.earlier.y - frame.first : 0);
    // The renderer leaves this to its fragment shaders, as it must with a tessellator's triangles.
    const bool turned = for_host && sense_of(load_face(load_cell_head(slot.item.x).face), load_instance(slot.item.y)) < 0;
    const uint own = 2 * (index - slot.before.x);
    for (uint triangle = own; triangle < min(own + 2, triangle_count(pattern)); ++triangle) {
        if (for_host && first + triangle >= frame.count) continue;
        const uvec3 corners = base + pattern_triangle(pattern, triangle);
        const uint at = 3 * (first + triangle) + (for_host ? frame.skipped : 0);
        indices[at] = corners.x;
        indices[at + 1] = turned ? corners.z : corners.y;
        indices[at + 2] = turned ? corners.y : corners.z;
    }
}
