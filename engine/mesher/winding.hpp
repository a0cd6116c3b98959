#pragma once

#include <span>
#include <vector>

#include "model/planar.hpp"

namespace knotwork {

/// Places from `first` up to `end` in one row, and how often a boundary winds around them.
struct WoundRun {
    int row;
    int first;
    int end;
    int winding;
};

/// The places (i, j) + `offset` that a boundary, counted in cells, winds around, for i and j from 1 up to `ends`.
std::vector<WoundRun> wound_runs(std::span<const PlaneSegment> boundary, glm::ivec2 ends, double offset);

}  // namespace knotwork
