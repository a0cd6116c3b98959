#include "gpu/spirv.hpp"

#include <array>

namespace knotwork::gpu {
namespace {

using Words = std::initializer_list<std::uint32_t>;

// In the order of `Shader`.
const std::array<Words, 16> modules{{
    {
#include "evaluate_points.comp.inc"
    },
    {
#include "evaluate_grid.comp.inc"
    },
    {
#include "store_only.comp.inc"
    },
    {
#include "select_cells.comp.inc"
    },
    {
#include "allocate_cells.comp.inc"
    },
    {
#include "refine_cells.comp.inc"
    },
    {
#include "refine_lines.comp.inc"
    },
    {
#include "cell.vert.inc"
    },
    {
#include "cell.tesc.inc"
    },
    {
#include "cell.tese.inc"
    },
    {
#include "capture.tese.inc"
    },
    {
#include "refined.vert.inc"
    },
    {
#include "surface.frag.inc"
    },
    {
#include "facing.frag.inc"
    },
    {
#include "line.vert.inc"
    },
    {
#include "line.frag.inc"
    },
}};

}  // namespace

std::span<const std::uint32_t> spirv_of(Shader shader) {
    return modules.at(static_cast<std::size_t>(shader));
}

}  // namespace knotwork::gpu
