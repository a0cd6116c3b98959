#include "patches/float_patches.hpp"

#include <cmath>
#include <set>

namespace knotwork {
namespace {

/// Differences from a first point keep the derivatives of a narrow span exact, but would lose a light weight
/// beside a heavy one. The choice is made for a whole row or column of patches, so that grids can rely on it.
class Anchors {
public:
    explicit Anchors(const BezierGrid& grid) {
        constexpr double heaviest_anchor = 4;
        const std::size_t order_u = grid.u().degree + 1;
        for (std::size_t b = 0; b < grid.v().spans(); ++b) {
            for (std::size_t a = 0; a < grid.u().spans(); ++a) {
                const std::span<const glm::dvec4> points = grid.patch(a, b);
                for (std::size_t row = 0; row < points.size(); row += order_u) {
                    for (std::size_t i = 0; i < order_u; ++i) {
                        const double most = heaviest_anchor * points[row + i].w;
                        if (points[row].w > most) loose_[0].insert(a);
                        if (points[i].w > most) loose_[1].insert(b);
                    }
                }
            }
        }
    }

    bool holds(int direction, std::size_t span) const { return !loose_[direction].contains(span); }

private:
    std::array<std::set<std::size_t>, 2> loose_;
};

/// One over the greatest distance of a point from the start of its row, and from the start of its column.
glm::dvec2 inverse_extents(std::span<const glm::dvec4> points, std::size_t order_u) {
    std::array<glm::dvec3, max_degree + 1> column_starts;
    glm::dvec2 squared(0);
    for (std::size_t row = 0; row < points.size(); row += order_u) {
        glm::dvec3 row_start(0);
        for (std::size_t i = 0; i < order_u; ++i) {
            const glm::dvec3 point = glm::dvec3(points[row + i]) * (1 / points[row + i].w);
            if (row == 0) column_starts[i] = point;
            if (i == 0) row_start = point;
            const glm::dvec3 along_u = point - row_start;
            const glm::dvec3 along_v = point - column_starts[i];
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
    const Anchors anchors(grid);
    data.resize(grid.u().spans() * grid.v().spans() * stride);
    auto next = data.begin();
    for (std::size_t b = 0; b < grid.v().spans(); ++b) {
        for (std::size_t a = 0; a < grid.u().spans(); ++a) {
            const std::span<const glm::dvec4> exact = grid.patch(a, b);
            const bool anchored_u = anchors.holds(0, a);
            const bool anchored_v = anchors.holds(1, b);
            const double inverse_width_v = grid.is_curve() ? 0 : 1 / grid.v().span(b).length();
            *next++ = glm::vec4(inverse_extents(exact, order_u), 1 / grid.u().span(a).length(), inverse_width_v);
            *next++ = glm::vec4(anchored_u ? 1 : 0, anchored_v ? 1 : 0, degree_u, degree_v);

            const double unit_weight = 1 / exact[0].w;
            for (int j = 0; j <= degree_v; ++j) {
                const std::size_t row = grid.is_curve() ? 0 : j * order_u;
                glm::dvec4 row_start(0);
                for (std::size_t i = 0; i < order_u; ++i) {
                    const glm::dvec4 point = anchored_v && j > 0 ? exact[row + i] - exact[i] : exact[row + i];
                    *next++ = (point - row_start) * unit_weight;
                    if (anchored_u && i == 0) row_start = point;
                }
            }
        }
    }
}

}  // namespace knotwork
