// What a frame's compute passes share.
#include "scene.glsl"
#define WORK_ACCESS
#include "items.glsl"

layout(local_size_x = group_size) in;

uint group_index() { return gl_WorkGroupID.y * dispatch_width + gl_WorkGroupID.x; }
uint thread_index() { return group_index() * group_size + gl_LocalInvocationID.x; }

// Makes an indirect dispatch large enough for `threads`.
void cover(uint dispatch, uint threads) {
    const uint groups = (threads + group_size - 1) / group_size;
    atomicMax(counters[dispatch], min(groups, dispatch_width));
    atomicMax(counters[dispatch + 1], (groups + dispatch_width - 1) / dispatch_width);
}

// Totals saturate, so that a frame far too large still reads as too large.
void add_to_total(uint counter, uint amount) {
    if (counters[counter] < 0x40000000u) atomicAdd(counters[counter], amount);
}

// The fewest halvings of every level with which the frame fits its output buffer.
uint coarsening_to_fit(uint totals) {
    uint steps = 0;
    while (steps + 1 < coarsening_steps && counters[totals + steps] > frame.capacity) ++steps;
    return steps;
}
