#pragma once

#include <span>

#include "knotwork/geometry.hpp"

namespace knotwork {

/// The Bernstein polynomial B(index, degree) at `t`; zero for an index outside 0 to `degree`.
double bernstein(int index, int degree, double t);

/// A point on a Bézier curve, for `t` in [0, 1].
glm::dvec3 de_casteljau(std::span<const glm::dvec3> points, double t);

/// The same for a rational curve, in homogeneous coordinates (wx, wy, wz, w).
glm::dvec4 de_casteljau(std::span<const glm::dvec4> points, double t);

/// A point on a Bézier patch whose points come in rows of `count_u`, for `u` and `v` in [0, 1].
glm::dvec3 de_casteljau(std::span<const glm::dvec3> points, std::size_t count_u, double u, double v);

/// The same for a rational patch, in homogeneous coordinates.
glm::dvec4 de_casteljau(std::span<const glm::dvec4> points, std::size_t count_u, double u, double v);

}  // namespace knotwork
