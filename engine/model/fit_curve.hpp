#pragma once

#include <array>
#include <functional>

#include "knotwork/curve.hpp"

namespace knotwork {

/// Bézier points.
using Cubic = std::array<glm::dvec3, 4>;

/// The cubic through values at 0, 1/4, 3/4 and 1: Chebyshev nodes, which nearly minimise the greatest error.
Cubic cubic_through(const Cubic& values);
glm::dvec3 point_on(const Cubic& c, double t);

/// Knots for cubics between `breaks` that share their ends.
KNOTWORK_INTERNAL KnotVector cubic_pieces(std::span<const double> breaks);

using CurveFunction = std::function<glm::dvec3(double)>;
/// How far apart two values of a `CurveFunction` are, in the units of the tolerance.
using Separation = std::function<double(const glm::dvec3&, const glm::dvec3&)>;

/// A piecewise linear or cubic curve that follows `exact`, parameter for parameter, to within `tolerance`.
/// `breaks` holds the ends of the domain, and every parameter where `exact` may not be smooth.
KNOTWORK_INTERNAL Curve fit_curve(const CurveFunction& exact, std::span<const double> breaks, double tolerance,
                                  const Separation& separation = {});

}  // namespace knotwork
