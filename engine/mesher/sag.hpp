// How far a small triangle is from a smooth surface, told from the normals at its corners alone.
// These functions choose between values and never return early, so that loops over them vectorise.
#pragma once

#include <algorithm>

#include "mesher/limits.hpp"

namespace knotwork {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
/// A triangle across more of the surface's degrees of freedom could hide a bump between its corners.
inline constexpr double most_freedom = 1.25;

struct OrientedPoint {
    glm::dvec3 point;
    glm::dvec3 normal;  ///< Of length 1, or zero where the surface is singular.
};

/// The surface's height above a side, from its slopes at the ends. Their mean gives a parabola's height.
struct Sag {
    double height;
    /// What the slopes' difference may add: a cubic's bulge, and as much again for what a cubic leaves out.
    double doubt;
};

[[gnu::always_inline]] inline double greater_of(double a, double b) {
    return a > b ? a : b;
}

[[gnu::always_inline]] inline Sag sag_between(const OrientedPoint& a, const OrientedPoint& b, double least_cosine) {
    const double cosine = glm::dot(a.normal, b.normal);
    const glm::dvec3 chord = b.point - a.point;
    const double at_a = -glm::dot(chord, a.normal);
    const double at_b = glm::dot(chord, b.normal);
    const double height = (at_a + at_b) / 8;
    const double skew = std::abs(at_a - at_b) / 8;
    // A small skew only shifts the peak. An arc stands a little higher than the parabola with its slopes.
    const double doubt =
        skew * (skew > 0.1 * std::abs(height) ? 0.77 : 0.15) + std::abs(height) * (0.015 + (1 - cosine) / 4);
    return {height, cosine >= least_cosine ? doubt : infinity};
}

/// The greatest height of the quadratic that has these sides.
[[gnu::always_inline]] inline double error_within(const Sag& a, const Sag& b, const Sag& c) {
    const double x = a.height;
    const double y = b.height;
    const double z = c.height;
    const double on_sides = greater_of(greater_of(std::abs(x) + a.doubt, std::abs(y) + b.doubt), std::abs(z) + c.doubt);
    const glm::dvec3 weights(x * (y + z - x), y * (x + z - y), z * (x + y - z));
    const bool peaks_within = greater_of(-weights.x * weights.y, -weights.y * weights.z) < 0;
    const double peak = std::abs(4 * x * y * z / (peaks_within ? weights.x + weights.y + weights.z : 1)) +
                        greater_of(greater_of(a.doubt, b.doubt), c.doubt);
    return greater_of(on_sides, peaks_within ? peak : 0);
}

/// Past this turn, a side is too unlike a parabola.
inline double least_cosine_for_sag(const Limits& limits) {
    return std::cos(std::min(limits.angle, 0.55));
}

/// Whether a triangle neither stands across the surface nor folds back.
[[gnu::always_inline]] inline bool lies_along(const OrientedPoint& a, const glm::dvec3& b, const glm::dvec3& c) {
    const glm::dvec3 area = glm::cross(b - a.point, c - a.point);
    const double rise = glm::dot(area, a.normal);
    return rise * std::abs(rise) > 0.5 * glm::dot(area, area);
}

}  // namespace knotwork
