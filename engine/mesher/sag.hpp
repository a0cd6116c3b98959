// How far a small triangle is from a smooth surface, told from the normals at its corners alone.
#pragma once

#include <algorithm>

#include "mesher/limits.hpp"
#include "patches/grid_rows.hpp"

namespace knotwork {

/// A triangle across more of the surface's degrees of freedom could hide a bump between its corners.
inline constexpr double most_freedom = 1.25;

/// The surface's height above a side, from its slopes at the ends. Their mean gives a parabola's height.
struct Sag {
    double height = 0;
    /// What the slopes' difference may add: a cubic's bulge, and as much again for what a cubic leaves out.
    double doubt = INFINITY;
};

[[gnu::always_inline]] inline Sag sag_between(const OrientedPoint& a, const OrientedPoint& b, double least_cosine) {
    const double cosine = glm::dot(a.normal, b.normal);
    if (cosine < least_cosine) return {};
    const glm::dvec3 chord = b.point - a.point;
    const double at_a = -glm::dot(chord, a.normal);
    const double at_b = glm::dot(chord, b.normal);
    const double height = (at_a + at_b) / 8;
    const double skew = std::abs(at_a - at_b) / 8;
    // A small skew only shifts the peak. An arc stands a little higher than the parabola with its slopes.
    return {height,
            skew * (skew > 0.1 * std::abs(height) ? 0.77 : 0.15) + std::abs(height) * (0.015 + (1 - cosine) / 4)};
}

/// The greatest height of the quadratic that has these sides.
[[gnu::always_inline]] inline double error_within(const Sag& a, const Sag& b, const Sag& c) {
    const double x = a.height;
    const double y = b.height;
    const double z = c.height;
    const double on_sides = std::max({std::abs(x) + a.doubt, std::abs(y) + b.doubt, std::abs(z) + c.doubt});
    const glm::dvec3 weights(x * (y + z - x), y * (x + z - y), z * (x + y - z));
    if (!(weights.x * weights.y > 0 && weights.y * weights.z > 0)) return on_sides;
    return std::max(on_sides, std::abs(4 * x * y * z / (weights.x + weights.y + weights.z)) +
                                  std::max({a.doubt, b.doubt, c.doubt}));
}

/// Past this turn, a side is too unlike a parabola.
inline double least_cosine_for_sag(const Limits& limits) {
    return std::cos(std::min(limits.angle, 0.55));
}

/// Whether a triangle neither stands across the surface nor folds back.
[[gnu::always_inline]] inline bool lies_along(const OrientedPoint& a, const OrientedPoint& b, const OrientedPoint& c) {
    const glm::dvec3 area = glm::cross(b.point - a.point, c.point - a.point);
    const double rise = glm::dot(area, a.normal);
    return rise > 0 && rise * rise > 0.5 * glm::dot(area, area);
}

}  // namespace knotwork
