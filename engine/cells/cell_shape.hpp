#pragma once

#include <array>
#include <optional>

#include "mesher/plan.hpp"

namespace knotwork::gpu {

struct CellSide {
    std::uint32_t curve = 0;
    bool backwards = false;
    glm::vec2 range{0};
    double error = 0;
    std::array<glm::dvec2, 2> bulge{};
    std::optional<Node> on_edge{};  ///< The sample that it follows.
};

/// A cell in (u, v): bilinear between its corners, plus each side's bulge fading out across it.
struct CellShape {
    std::array<glm::dvec2, 4> corners;
    std::array<CellSide, 4> sides;

    glm::dvec2 at(double s, double t) const;
    /// Whether it keeps its sense everywhere, with room to spare.
    bool is_sound() const;
};

/// How many steps to probe a straight stretch of a surface's parameters with.
int probe_steps(const BezierGrid& surface, glm::dvec2 from, glm::dvec2 to);

/// The distances that one step would leave along s and along t, with the twist shared out between them. `points` has
/// the corners, and gains the points that were probed.
glm::dvec2 inner_errors(const BezierGrid& surface, const CellShape& shape, std::vector<glm::dvec3>& points);

}  // namespace knotwork::gpu
