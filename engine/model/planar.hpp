#pragma once

#include <glm/vec2.hpp>

namespace knotwork {

/// Positive where `b` turns anticlockwise from `a`.
inline double cross(glm::dvec2 a, glm::dvec2 b) {
    return a.x * b.y - a.y * b.x;
}

}  // namespace knotwork
