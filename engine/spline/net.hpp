#pragma once

#include <functional>
#include <vector>

#include "knotwork/surface.hpp"

namespace knotwork {

/// A curve in homogeneous coordinates, where refinement is linear. Nothing is checked until it becomes a `Curve`.
struct Polygon {
    int degree = 1;
    std::vector<double> knots;
    std::vector<glm::dvec4> points;
};

Polygon to_polygon(const Curve& curve);
Curve to_curve(const Polygon& polygon);

Curve changed(const Curve& curve, const std::function<void(Polygon&)>& change);

/// Raises every knot in the domain to multiplicity degree + 1, which leaves the Bézier pieces side by side.
/// `knots` are the polygon's, and must outlive the result.
std::function<void(Polygon&)> separator(const KnotVector& knots);

/// Applies a curve operation to every row of control points that runs along `direction`.
Surface change_rows(const Surface& surface, Direction direction, const std::function<void(Polygon&)>& change);

}  // namespace knotwork
