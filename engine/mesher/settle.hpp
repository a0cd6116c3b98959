#pragma once

#include "mesher/plan.hpp"
#include "mesher/winding.hpp"

namespace knotwork {

/// Finds a face's settled cells. Their fence has no vertices yet. `crowded` lists the grid's points that are too near
/// the boundary to be used.
SettledCells settle_cells(const SampleGrid& grid, const BezierGrid& surface, std::span<const CellSegment> boundary,
                          std::span<const glm::ivec2> crowded, const Limits& limits, ProgressMeter& meter);

}  // namespace knotwork
