#pragma once

#include "cells/cell_plan.hpp"
#include "cells/clusters.hpp"

namespace knotwork::gpu {

/// Vertices of a face's plan. A triangle has its last two alike.
using Corners = std::array<std::uint32_t, 4>;

/// Where a face's splines are among the geometry.
struct FaceSplines {
    std::uint32_t surface = 0;
    /// For u and for v, each crease's parameter and its curve.
    std::array<std::vector<std::pair<double, std::uint32_t>>, 2> creases{};
};

/// Measures how far each cell is from the surface. If `corners` is empty, it is first filled by pairing the face's
/// triangles into quadrilaterals where it can. `edges` holds where each edge's curve is among the geometry.
std::vector<Cell> make_cells(const CellPart& part, std::size_t face, const FaceSplines& splines,
                             std::span<const std::uint32_t> edges, const glm::dvec3& origin,
                             std::vector<Corners>& corners);

}  // namespace knotwork::gpu
