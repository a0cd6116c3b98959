#pragma once

#include <cmath>
#include <numbers>

#include "knotwork/geometry.hpp"

namespace knotwork {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
/// The gap between neighbouring float32 values is at most this share of them.
inline constexpr double float_step = 0x1p-23;
/// In radians. Beyond a third of a turn, a closed edge would have no area.
inline constexpr double widest_angle = 2 * std::numbers::pi / 3;

/// What a plan must meet, in its part's units.
struct Limits {
    double distance;
    double angle;  ///< In radians.
    /// If not 0, the shape may change later: every knot span gets this many cells, and any knot that could crease does.
    int cells_per_span = 0;
    double longest_edge = infinity;

    /// Turns within a shorter length than this are not followed: at a cusp they never end.
    double shortest_step() const { return 1e-3 * distance; }
    /// A side that is shorter than this is not split for its angle or for a fold. Nobody could see the difference.
    double shortest_side() const { return 0.1 * distance; }

    /// What is left for triangles beside a gap in the model. They make up for one that is under half of the limit.
    /// Beside a wider one the limit is out of reach, or too dear.
    double distance_beside(double gap) const { return gap < distance / 2 ? distance - gap : distance; }
};

/// Directions that differ by more than this many radians across a knot make a corner or a crease.
inline constexpr double sharp_angle = 0.01;

inline double angle_between(const glm::dvec3& a, const glm::dvec3& b) {
    return std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b));
}

/// The parameter just below `t`, which belongs to the span that ends there.
inline double just_below(double t) {
    return std::nextafter(t, -infinity);
}

}  // namespace knotwork
