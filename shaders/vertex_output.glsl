// Without tessellation shaders, one buffer holds five words for each vertex, then the item of each, then indices.
layout(binding = 3) restrict buffer Output { uint outputs[]; };

const uint vertex_words = 5;
uint owner_of(uint vertex) { return vertex_words * frame.capacity + vertex; }
uint first_index_of(uint triangle) { return (vertex_words + 1) * frame.capacity + 3 * triangle; }
