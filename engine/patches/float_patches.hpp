#pragma once

#include "patches/bezier_grid.hpp"

namespace knotwork {

/// A grid's patches as SIMD code and shaders read them: float32, measured from the grid's centre, u varying fastest.
/// `shaders/knotwork/patch.glsl` describes one patch. A curve gets degree 1 in v, and does not change along it.
struct FloatPatches {
    static constexpr std::size_t header_size = 2;

    KNOTWORK_INTERNAL explicit FloatPatches(const BezierGrid& grid);

    int degree_u;
    int degree_v;
    std::size_t stride;  ///< The elements of `data` that one patch takes.
    std::vector<glm::vec4> data;
};

/// Below this length of Su x Sv, on a patch's own scale, float32 cannot tell its direction.
inline constexpr float singular_area = 5e-4F;

}  // namespace knotwork
