// One thread a vertex: evaluates it, and writes the two triangles that start there.
#version 450
#include "work.glsl"
#include "cell.glsl"
#include "vertex_output.glsl"

layout(binding = 3) restrict buffer Output { uint outputs[]; };

void main() {
    const uint index = thread_index();
    if (index >= counters[count_vertices]) return;
    const uint owner = outputs[owner_of(index)];
    const uvec4 item = items[2 * owner];
    const uvec3 room = items[2 * owner + 1].xyz;
    const uvec2 levels = grid_levels(item, room.z);
    const uint width = levels.x + 1;
    const uvec2 at = uvec2((index - room.x) % width, (index - room.x) / width);

    uvec4 sides = unpack_levels(item.z);
    for (uint k = 0; k < 4; ++k) sides[k] = coarsened(sides[k], room.z);
    const vec2 st = mix(vec2(at) / vec2(levels), vec2(1), equal(at, levels));
    const uvec4 head = knotwork_load(item.x);
    const CellVertex exact = cell_vertex(item.x, head.x, sides, st);
    const ShadedVertex vertex = shade(exact, head, load_instance(item.y), max(levels.x, levels.y));
    const uvec3 position = floatBitsToUint(vertex.position);
    const uvec3 normal = uvec3(vertex.normal * 511.5 + 512);
    const uvec2 uv = floatBitsToUint(exact.uv);
    const uint words[] = uint[](position.x, position.y, position.z, normal.x | normal.y << 10 | normal.z << 20, vertex.colour, uv.x, uv.y);
    for (uint i = 0; i < refined_vertex_words; ++i) outputs[first_word_of(index) + i] = words[i];

    if (any(equal(at, levels))) return;
    const uint first = 3 * (room.y + 2 * (at.y * levels.x + at.x));
    const uint corners[6] = uint[](0, 1, width + 1, 0, width + 1, width);
    for (uint i = 0; i < 6; ++i) outputs[first + i] = index + corners[i];
}
