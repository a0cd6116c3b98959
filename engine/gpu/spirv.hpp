#pragma once

#include <cstdint>
#include <span>

namespace knotwork::gpu {

/// One for each stage in `shaders/`, named after its file.
enum class Shader {
    evaluate_points_comp,
    evaluate_grid_comp,
    store_only_comp,
    write_mesh_comp,
    select_cells_comp,
    allocate_cells_comp,
    refine_cells_comp,
    refine_lines_comp,
    cell_vert,
    cell_tesc,
    cell_tese,
    capture_tese,
    refined_vert,
    mesh_vert,
    lit_frag,
    facing_frag,
    inspect_frag,
    line_vert,
    line_frag,
};

std::span<const std::uint32_t> spirv_of(Shader shader);

}  // namespace knotwork::gpu
