// Without tessellation shaders, one buffer holds six indices for each vertex, then the words of each, then the item
// of each. Indices come first because some drivers ignore an index buffer's offset in indirect draws.
uint first_word_of(uint vertex) { return 6 * frame.capacity + refined_vertex_words * vertex; }
uint owner_of(uint vertex) { return (6 + refined_vertex_words) * frame.capacity + vertex; }
