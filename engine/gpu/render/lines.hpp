#pragma once

#include "gpu/render/cells.hpp"
#include "knotwork/gpu/renderer.hpp"

namespace knotwork::gpu {

/// `shaders/scene.glsl` describes it.
using Line = std::array<glm::uvec4, shaders::line_size>;

/// A part's edges other than seams, its free curves, and the lines that the options ask for.
/// Appends the curves that are not among the geometry yet.
std::vector<Line> make_lines(const PartPlan& part, const SceneOptions& options, std::span<const FaceSplines> faces,
                             std::span<const std::uint32_t> edges, const glm::dvec3& origin, Words& geometry);

}  // namespace knotwork::gpu
