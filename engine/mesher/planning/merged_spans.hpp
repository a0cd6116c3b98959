// Some surfaces have hundreds of spans where a few would do, since their makers fitted them to dense points.
#pragma once

#include "patches/bezier_grid.hpp"

namespace knotwork {

/// The spans of `surface` in u and in v, with each run of them merged along which the whole surface is within
/// `precision` of one cubic. Whatever samples a span closely enough then serves for the run. The rising `stops` stay
/// breaks. Gives nothing if there are too few spans to gain by it.
std::vector<Axis> merged_spans(const Surface& surface, const BezierGrid& patches,
                               const std::array<std::vector<double>, 2>& stops, double precision);

}  // namespace knotwork
