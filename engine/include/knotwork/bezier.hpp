#pragma once

#include <span>
#include <utility>
#include <vector>

#include "knotwork/geometry.hpp"

namespace knotwork {

/// The Bernstein polynomial B(index, degree) at `t`; zero for an index outside 0 to `degree`.
KNOTWORK_API double bernstein(int index, int degree, double t);

/// A point on a Bézier curve, for `t` in [0, 1].
KNOTWORK_API glm::dvec3 de_casteljau(std::span<const glm::dvec3> points, double t);

/// The same for a rational curve, in homogeneous coordinates (wx, wy, wz, w).
KNOTWORK_API glm::dvec4 de_casteljau(std::span<const glm::dvec4> points, double t);

/// The control points of the curve's pieces before and after `t`: the two sides of de Casteljau's triangle.
KNOTWORK_API std::pair<std::vector<glm::dvec3>, std::vector<glm::dvec3>> subdivide(std::span<const glm::dvec3> points,
                                                                                   double t);
KNOTWORK_API std::pair<std::vector<glm::dvec4>, std::vector<glm::dvec4>> subdivide(std::span<const glm::dvec4> points,
                                                                                   double t);

/// A point on a Bézier patch whose points come in rows of `count_u`, for `u` and `v` in [0, 1].
KNOTWORK_API glm::dvec3 de_casteljau(std::span<const glm::dvec3> points, std::size_t count_u, double u, double v);

/// The same for a rational patch, in homogeneous coordinates.
KNOTWORK_API glm::dvec4 de_casteljau(std::span<const glm::dvec4> points, std::size_t count_u, double u, double v);

}  // namespace knotwork
