#pragma once

#include <cstdint>
#include <span>

namespace knotwork::gpu {

enum class Shader {
    evaluate_points,
    evaluate_grid,
    store_only,
    select_cells,
    allocate_cells,
    refine_cells,
    refine_lines,
    cell_vertex,
    cell_control,
    cell_evaluation,
    cell_capture,
    refined_vertex,
    surface_fragment,
    facing_fragment,
    line_vertex,
    line_fragment,
};

std::span<const std::uint32_t> spirv_of(Shader shader);

}  // namespace knotwork::gpu
