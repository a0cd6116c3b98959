#include "patches/float_patches.hpp"

#include <cmath>

#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

/// Differences from a first point keep the derivatives of a narrow span exact, but would lose a light weight
/// beside a heavy one. The choice is made for a whole row or column of patches, so that grids can rely on it.
std::vector<bool> anchored_spans(const BezierGrid& grid, int direction) {
    constexpr double heaviest_anchor = 4;
    const std::size_t order_u = grid.u().degree + 1;
    std::vector<bool> anchored(grid.axis(direction).spans(), true);
    for (std::size_t b = 0; b < grid.v().spans(); ++b) {
        for (std::size_t a = 0; a < grid.u().spans(); ++a) {
            const std::span<const glm::dvec4> points = grid.patch(a, b);
            for (std::size_t row = 0; row < points.size(); row += order_u) {
                for (std::size_t i = 0; i < order_u; ++i) {
                    if (points[direction == 0 ? row : i].w > heaviest_anchor * points[row + i].w) {
                        anchored[direction == 0 ? a : b] = false;
                    }
                }
            }
        }
    }
    return anchored;
}

/// One over the greatest distance of a point from the start of its row, and from the start of its column.
glm::dvec2 inverse_extents(std::span<const glm::dvec4> points, std::size_t order_u, std::vector<glm::dvec3>& plain) {
    plain.clear();
    for (const glm::dvec4& point : points) plain.push_back(glm::dvec3(point) * (1 / point.w));
    glm::dvec2 squared(0);
    for (std::size_t row = 0; row < plain.size(); row += order_u) {
        for (std::size_t i = 0; i < order_u; ++i) {
            const glm::dvec3 along_u = plain[row + i] - plain[row];
            const glm::dvec3 along_v = plain[row + i] - plain[i];
            squared = glm::max(squared, glm::dvec2(glm::dot(along_u, along_u), glm::dot(along_v, along_v)));
        }
    }
    const auto inverse = [](double square) { return square > 1e-60 ? 1 / std::sqrt(square) : 0; };
    return {inverse(squared.x), inverse(squared.y)};
}

}  // namespace

FloatPatches::FloatPatches(const BezierGrid& grid)
    : degree_u(grid.u().degree),
      degree_v(std::max(1, grid.v().degree)),
      stride(header_size + static_cast<std::size_t>(degree_u + 1) * (degree_v + 1)) {
    const std::size_t order_u = degree_u + 1;
    const std::vector<bool> anchored_u = anchored_spans(grid, 0);
    const std::vector<bool> anchored_v = anchored_spans(grid, 1);
    data.reserve(grid.u().spans() * grid.v().spans() * stride);
    std::vector<glm::dvec4> points(stride - header_size);
    std::vector<glm::dvec3> scratch;
    for (std::size_t b = 0; b < grid.v().spans(); ++b) {
        for (std::size_t a = 0; a < grid.u().spans(); ++a) {
            const std::span<const glm::dvec4> exact = grid.patch(a, b);
            const double inverse_width_v = grid.is_curve() ? 0 : 1 / grid.v().span(b).length();
            data.emplace_back(inverse_extents(exact, order_u, scratch), 1 / grid.u().span(a).length(), inverse_width_v);
            data.emplace_back(anchored_u[a] ? 1 : 0, anchored_v[b] ? 1 : 0, degree_u, degree_v);

            const double unit_weight = 1 / exact[0].w;
            for (std::size_t n = 0; n < points.size(); ++n) {
                points[n] = exact[n < exact.size() ? n : n - exact.size()] * unit_weight;
            }
            for (std::size_t row = order_u; row < points.size() && anchored_v[b]; row += order_u) {
                for (std::size_t i = 0; i < order_u; ++i) points[row + i] -= points[i];
            }
            for (std::size_t row = 0; row < points.size() && anchored_u[a]; row += order_u) {
                for (std::size_t i = 1; i < order_u; ++i) points[row + i] -= points[row];
            }
            data.insert(data.end(), points.begin(), points.end());
        }
    }
}

}  // namespace knotwork
