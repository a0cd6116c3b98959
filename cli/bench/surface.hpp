#pragma once

#include <cmath>

#include "knotwork/surface.hpp"

namespace knotwork::cli {

/// The surface that evaluation is timed on: rational and wavy, with `count` control points each way. Its knots are
/// uneven, as in real files, so that no evaluator can find a span by dividing.
inline Surface bench_surface(int degree = 3, int count = 32) {
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    for (int j = 0; j < count; ++j) {
        for (int i = 0; i < count; ++i) {
            points.emplace_back(i, j, 2 * std::sin(0.7 * i) * std::cos(0.9 * j));
            weights.push_back(1 + 0.4 * std::sin(1.3 * i + 2.1 * j));
        }
    }
    const KnotVector even = KnotVector::clamped(degree, count);
    std::vector<double> knots(even.values().begin(), even.values().end());
    for (int i = degree + 1; i < count; ++i) knots[i] += 0.4 * std::sin(2.4 * i) / (count - degree);
    return {KnotVector(degree, knots), KnotVector(degree, knots), points, weights};
}

}  // namespace knotwork::cli
