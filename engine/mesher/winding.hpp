#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <span>
#include <vector>

namespace knotwork {

/// A side of a face's boundary, counted in its grid's cells.
using CellSegment = std::array<glm::dvec2, 2>;

/// Places from `first` up to `end` in one row, and how often a boundary winds around them.
struct WoundRun {
    int row;
    int first;
    int end;
    int winding;
};

/// The places (i, j) + `offset` that a boundary winds around, for i and j from 1 up to `ends`.
std::vector<WoundRun> wound_runs(std::span<const CellSegment> boundary, glm::ivec2 ends, double offset);

}  // namespace knotwork
