#include "knotwork/bezier.hpp"
#include "knotwork/error.hpp"
#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

template <class Point>
std::pair<std::vector<Point>, std::vector<Point>> halves(std::span<const Point> points, double t) {
    if (points.empty()) throw Error(ErrorCode::wrong_count, "a Bézier curve needs control points");
    std::vector<Point> before;
    std::vector<Point> after(points.begin(), points.end());
    for (std::size_t level = 1; level <= points.size(); ++level) {
        before.push_back(after[0]);
        for (std::size_t i = 0; i + level < points.size(); ++i) after[i] = lerp(after[i], after[i + 1], t);
    }
    return {std::move(before), std::move(after)};
}

}  // namespace

std::pair<std::vector<glm::dvec3>, std::vector<glm::dvec3>> subdivide(std::span<const glm::dvec3> points, double t) {
    return halves(points, t);
}

std::pair<std::vector<glm::dvec4>, std::vector<glm::dvec4>> subdivide(std::span<const glm::dvec4> points, double t) {
    return halves(points, t);
}

}  // namespace knotwork
