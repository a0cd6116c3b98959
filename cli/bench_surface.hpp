#pragma once

#include <cmath>

#include "knotwork/surface.hpp"

namespace knotwork::cli {

/// The surface that evaluation is timed on: rational and wavy, with `count` control points each way.
inline Surface bench_surface(int degree = 3, int count = 32) {
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    for (int j = 0; j < count; ++j) {
        for (int i = 0; i < count; ++i) {
            points.emplace_back(i, j, 2 * std::sin(0.7 * i) * std::cos(0.9 * j));
            weights.push_back(1 + 0.4 * std::sin(1.3 * i + 2.1 * j));
        }
    }
    return {KnotVector::clamped(degree, count), KnotVector::clamped(degree, count), points, weights};
}

}  // namespace knotwork::cli
