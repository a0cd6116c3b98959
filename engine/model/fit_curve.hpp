#pragma once

#include <functional>

#include "knotwork/curve.hpp"

namespace knotwork {

using CurveFunction = std::function<glm::dvec3(double)>;
/// How far apart two values of a `CurveFunction` are, in the units of the tolerance.
using Separation = std::function<double(const glm::dvec3&, const glm::dvec3&)>;

/// A piecewise linear or cubic curve that follows `exact`, parameter for parameter, to within `tolerance`.
/// `breaks` holds the ends of the domain, and every parameter where `exact` may not be smooth.
Curve fit_curve(const CurveFunction& exact, std::span<const double> breaks, double tolerance,
                const Separation& separation = {});

}  // namespace knotwork
