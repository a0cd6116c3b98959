// Without tessellation shaders, one buffer holds six indices for each vertex, then five words for each, then the item
// of each. Indices come first because some drivers ignore an index buffer's offset in indirect draws.
layout(binding = 3) restrict buffer Output { uint outputs[]; };

const uint vertex_words = 5;
uint first_word_of(uint vertex) { return 6 * frame.capacity + vertex_words * vertex; }
uint owner_of(uint vertex) { return (6 + vertex_words) * frame.capacity + vertex; }
