#pragma once

#include "patches/bezier_grid.hpp"

namespace knotwork {

/// The parameter in `range` at which a curve comes nearest to `target`.
double nearest_parameter(const BezierGrid& curve, const glm::dvec3& target, Interval range);

/// The step in (u, v) that moves a jet's point by the part of `offset` that lies in its tangent plane.
glm::dvec2 tangent_step(const Jet& jet, const glm::dvec3& offset);

/// The parameters of the nearest point to `target` that Newton's method reaches from `start`.
glm::dvec2 project(const BezierGrid& surface, const glm::dvec3& target, glm::dvec2 start);

}  // namespace knotwork
