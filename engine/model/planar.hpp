#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "knotwork/geometry.hpp"

namespace knotwork {

using PlaneSegment = std::array<glm::dvec2, 2>;

/// Positive where `b` turns anticlockwise from `a`.
inline double cross(glm::dvec2 a, glm::dvec2 b) {
    return a.x * b.y - a.y * b.x;
}

inline double distance_to_segment(const glm::dvec3& point, const glm::dvec3& a, const glm::dvec3& b) {
    const double squared = glm::dot(b - a, b - a);
    const double share = squared > 0 ? std::clamp(glm::dot(point - a, b - a) / squared, 0.0, 1.0) : 0;
    return glm::distance(point - a, share * (b - a));
}

inline double distance_to_triangle(const glm::dvec3& point, const std::array<glm::dvec3, 3>& corners) {
    const glm::dvec3 area = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
    double nearest = INFINITY;
    for (int i = 0; i < 3; ++i) {
        const glm::dvec3& next = corners[(i + 1) % 3];
        if (glm::dot(glm::cross(next - corners[i], point - corners[i]), area) <= 0)
            nearest = std::min(nearest, distance_to_segment(point, corners[i], next));
    }
    return std::isinf(nearest) ? std::abs(glm::dot(point - corners[0], area)) / glm::length(area) : nearest;
}

}  // namespace knotwork
