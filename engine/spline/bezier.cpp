#include "knotwork/bezier.hpp"

#include <cmath>
#include <vector>

#include "knotwork/error.hpp"
#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

template <class Point>
Point curve_point(std::span<const Point> points, double t) {
    if (points.empty()) throw Error(ErrorCode::wrong_count, "a Bézier curve needs at least one control point");
    std::vector<Point> b(points.begin(), points.end());
    for (std::size_t r = 1; r < b.size(); ++r) {
        for (std::size_t i = 0; i + r < b.size(); ++i) b[i] = lerp(b[i], b[i + 1], t);
    }
    return b[0];
}

template <class Point>
Point patch_point(std::span<const Point> points, std::size_t count_u, double u, double v) {
    if (count_u == 0 || points.size() % count_u != 0) {
        throw Error(ErrorCode::wrong_count, "the control points of a Bézier patch must fill whole rows");
    }
    std::vector<Point> column;
    for (std::size_t row = 0; row < points.size(); row += count_u) {
        column.push_back(curve_point(points.subspan(row, count_u), u));
    }
    return curve_point<Point>(column, v);
}

}  // namespace

double bernstein(int index, int degree, double t) {
    if (index < 0 || index > degree) return 0;
    return binomial(degree, index) * std::pow(t, index) * std::pow(1 - t, degree - index);
}

glm::dvec3 de_casteljau(std::span<const glm::dvec3> points, double t) {
    return curve_point(points, t);
}

glm::dvec4 de_casteljau(std::span<const glm::dvec4> points, double t) {
    return curve_point(points, t);
}

glm::dvec3 de_casteljau(std::span<const glm::dvec3> points, std::size_t count_u, double u, double v) {
    return patch_point(points, count_u, u, v);
}

glm::dvec4 de_casteljau(std::span<const glm::dvec4> points, std::size_t count_u, double u, double v) {
    return patch_point(points, count_u, u, v);
}

}  // namespace knotwork
