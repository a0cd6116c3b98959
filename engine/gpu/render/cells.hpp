#pragma once

#include "gpu/words.hpp"
#include "mesher/plan.hpp"
#include "shaders/shared.h"

namespace knotwork::gpu {

/// `shaders/scene.glsl` describes it.
using Cell = std::array<glm::uvec4, shaders::cell_size>;

/// Where a face's splines are among the geometry.
struct FaceSplines {
    std::uint32_t surface = 0;
    /// For u and for v, each crease's parameter and its curve.
    std::array<std::vector<std::pair<double, std::uint32_t>>, 2> creases{};
};

/// Pairs a face's triangles into quadrilaterals where it can, and measures how far each is from the surface.
/// `edges` holds where each edge's curve is among the geometry.
std::vector<Cell> make_cells(const PartPlan& part, std::size_t face, const FaceSplines& splines,
                             std::span<const std::uint32_t> edges, const glm::dvec3& origin);

}  // namespace knotwork::gpu
