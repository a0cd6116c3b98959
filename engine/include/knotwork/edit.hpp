#pragma once

#include "knotwork/surface.hpp"

// Changing one control point, and finding the place to change. Bad arguments throw `Error`.
namespace knotwork {

/// A copy with one control point moved. For a surface, `Surface::index` gives the index.
KNOTWORK_API Curve with_point(const Curve& curve, std::size_t index, const glm::dvec3& point);
KNOTWORK_API Surface with_point(const Surface& surface, std::size_t index, const glm::dvec3& point);

/// A copy with one weight changed. A greater weight pulls each point straight towards that control point.
KNOTWORK_API Curve with_weight(const Curve& curve, std::size_t index, double weight);
KNOTWORK_API Surface with_weight(const Surface& surface, std::size_t index, double weight);

/// A rectangle of a surface's parameters.
struct Region {
    Interval u{};
    Interval v{};

    bool operator==(const Region&) const = default;
};

/// The parameters that a control point acts on. Changing it or its weight moves nothing outside them.
KNOTWORK_API Interval influence(const Curve& curve, std::size_t index);
KNOTWORK_API Region influence(const Surface& surface, std::size_t index);

struct ClosestPoint {
    glm::dvec2 parameters{0};  ///< On a curve, y is 0.
    glm::dvec3 point{0};
    double distance = 0;
};

/// The nearest point over the whole domain. It needs no first guess. Of several that are as near, any may come back.
KNOTWORK_API ClosestPoint closest_point(const Curve& curve, const glm::dvec3& target);
KNOTWORK_API ClosestPoint closest_point(const Surface& surface, const glm::dvec3& target);

}  // namespace knotwork
