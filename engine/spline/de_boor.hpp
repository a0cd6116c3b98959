#pragma once

#include <algorithm>
#include <span>

#include "knotwork/knots.hpp"

namespace knotwork {

inline glm::dvec4 homogeneous(const glm::dvec3& point, double weight) {
    return {point * weight, weight};
}

inline glm::dvec3 cartesian(const glm::dvec4& point) {
    return glm::dvec3(point) / point.w;
}

/// In this form, equal ends give that value exactly: weights of 1 stay 1.
template <class Point>
Point lerp(const Point& a, const Point& b, double t) {
    return t == 1 ? b : a + t * (b - a);
}

inline double binomial(int n, int k) {
    double value = 1;
    for (int i = 1; i <= k; ++i) value = value * (n - k + i) / i;
    return value;
}

/// De Boor's algorithm on span k. `d` holds control points k-p to k, and is used up.
inline glm::dvec4 de_boor(const KnotVector& knots, std::size_t k, std::span<glm::dvec4> d, double u) {
    const std::size_t p = knots.degree();
    for (std::size_t r = 1; r <= p; ++r) {
        for (std::size_t j = p; j >= r; --j) {
            const std::size_t i = k - p + j;
            const double alpha = (u - knots[i]) / (knots[i + p + 1 - r] - knots[i]);
            d[j] = lerp(d[j - 1], d[j], alpha);
        }
    }
    return d[p];
}

/// Turns control points k-p to k into the Bézier points of span k, by inserting both of its ends p times. It does so
/// for `curves` curves at once, whose points are interleaved in `d`.
inline void span_to_bezier(const KnotVector& knots, std::size_t k, std::span<glm::dvec4> d, std::size_t curves = 1) {
    const std::size_t p = knots.degree();
    const double a = knots[k];
    const double b = knots[k + 1];
    const auto blend = [&](std::size_t to, std::size_t from, double share) {
        for (std::size_t c = 0; c < curves; ++c)
            d[to * curves + c] = lerp(d[from * curves + c], d[(from + 1) * curves + c], share);
    };
    for (std::size_t r = 1; r < p && knots[k - p + 1] < a; ++r) {
        for (std::size_t j = 0; j + r < p; ++j) {
            const double left = knots[k - p + j + r];
            blend(j, j, (a - left) / (knots[k + j + 1] - left));
        }
    }
    for (std::size_t r = 1; r < p && knots[k + p] > b; ++r) {
        for (std::size_t j = p; j > r; --j) blend(j, j - 1, (b - a) / (knots[k + j - r + 1] - a));
    }
}

inline Box box_of(std::span<const glm::dvec3> points) {
    Box box;
    for (const glm::dvec3& point : points) box.add(point);
    return box;
}

inline bool any_differs_from_one(std::span<const double> weights) {
    return std::any_of(weights.begin(), weights.end(), [](double weight) { return weight != 1; });
}

}  // namespace knotwork
