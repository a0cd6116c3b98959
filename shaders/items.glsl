// The work buffer: what a frame's passes hand to each other. An item is a cell that is on screen:
//     0    the cell; its instance; the levels of its sides, a byte each; its two inner levels
//     1    without tessellation shaders: its first vertex and its first triangle
// Cells that face the eye fill it from the start and the others from the end. Those are drawn last, when the depth
// test spares the shading of most. Define WORK_ACCESS as `readonly`, or as nothing.
layout(binding = 2) WORK_ACCESS restrict buffer Work {
    uint counters[counter_words];
    uvec4 items[];
};

uint place_of_back_item(uint rank) { return items.length() / 2 - 1 - rank; }

// `index` counts in the order of drawing.
uint place_of_item(uint index) {
    const uint fronts = counters[count_front_items];
    return index < fronts ? index : place_of_back_item(index - fronts);
}
