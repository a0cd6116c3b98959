#pragma once

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <limits>

#include "knotwork/export.hpp"

namespace knotwork {

/// One of a surface's two parameters.
enum class Direction { u, v };

/// The parameters from `min` to `max`, both included.
struct Interval {
    double min = 0;
    double max = 1;

    double length() const { return max - min; }
    bool contains(double t) const { return min <= t && t <= max; }
    /// Exactly `min` at share 0 and exactly `max` at share 1.
    double at(double share) const { return share == 1 ? max : min + share * length(); }
    bool operator==(const Interval&) const = default;
};

/// An axis-aligned box, empty until something is added.
struct Box {
    glm::dvec3 min{std::numeric_limits<double>::infinity()};
    glm::dvec3 max{-std::numeric_limits<double>::infinity()};

    bool empty() const { return min.x > max.x; }
    glm::dvec3 centre() const { return empty() ? glm::dvec3(0) : (min + max) / 2.0; }
    double diagonal() const { return empty() ? 0 : glm::distance(min, max); }

    void add(const glm::dvec3& point) {
        min = glm::min(min, point);
        max = glm::max(max, point);
    }
    void add(const Box& other) {
        min = glm::min(min, other.min);
        max = glm::max(max, other.max);
    }
};

}  // namespace knotwork
