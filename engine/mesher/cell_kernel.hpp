#pragma once

#include "mesher/sample_grid.hpp"
#include "mesher/settled_cells.hpp"

namespace knotwork {

/// Two rows of this many stay in the first-level cache.
inline constexpr int cells_per_strip = 63;

/// Judges the cells that are not open, in the columns from `first` on. Those that pass get the better diagonal, and
/// the rest are opened.
void measure_strip(SettledCells& settled, int first, const SampleGrid& grid, const BezierGrid& surface,
                   const Limits& limits, double safe_clearance);

}  // namespace knotwork
