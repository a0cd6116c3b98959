#pragma once

#include <algorithm>

#include "knotwork/geometry.hpp"

namespace knotwork {

/// Positive where `b` turns anticlockwise from `a`.
inline double cross(glm::dvec2 a, glm::dvec2 b) {
    return a.x * b.y - a.y * b.x;
}

inline double distance_to_segment(const glm::dvec3& point, const glm::dvec3& a, const glm::dvec3& b) {
    const double squared = glm::dot(b - a, b - a);
    const double share = squared > 0 ? std::clamp(glm::dot(point - a, b - a) / squared, 0.0, 1.0) : 0;
    return glm::distance(point - a, share * (b - a));
}

}  // namespace knotwork
