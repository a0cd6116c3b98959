#pragma once

#include "mesher/sample_grid.hpp"

namespace knotwork {

/// A curved face along an edge, whose grid the edge's samples must keep up with.
struct Neighbour {
    const BezierGrid* surface;
    const SampleGrid* grid;
    const BezierGrid* trim;
};

struct CurveSamples {
    std::vector<double> parameters;
    double error = 0;
};

/// Parameters whose polyline meets the limits. They include the curve's corners and the creases that it crosses.
/// Throws `Error` if that takes more than `most` of them.
CurveSamples sample_curve(const BezierGrid& curve, std::span<const Neighbour> neighbours, const Limits& limits,
                          double most);

/// The greatest distance found between a piece of a curve and its chord.
double chord_error(const BezierGrid& curve, Interval piece);

/// The curve, cut wherever it jumps.
std::vector<Curve> unbroken_pieces(const Curve& curve);

}  // namespace knotwork
