#pragma once

#include <cmath>

#include "knotwork/geometry.hpp"

namespace knotwork {

/// What a plan must meet, in its part's units.
struct Limits {
    double distance;
    double angle;  ///< In radians.
    /// If not 0, the shape may change later: every knot span gets this many cells, and any knot that could crease does.
    int cells_per_span = 0;

    /// Turns within a shorter length than this are not followed: at a cusp they never end.
    double shortest_step() const { return 1e-3 * distance; }
};

/// Directions that differ by more than this many radians across a knot make a corner or a crease.
inline constexpr double sharp_angle = 0.01;

inline double angle_between(const glm::dvec3& a, const glm::dvec3& b) {
    return std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b));
}

/// The parameter just below `t`, which belongs to the span that ends there.
inline double just_below(double t) {
    return std::nextafter(t, -std::numeric_limits<double>::infinity());
}

}  // namespace knotwork
