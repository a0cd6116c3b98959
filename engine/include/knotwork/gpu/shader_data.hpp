#pragma once

#include <cstdint>

#include "knotwork/evaluate.hpp"

namespace knotwork::gpu {

/// Appends a curve or surface in the form that `knotwork/spline.glsl` reads, and returns the index to pass to its
/// functions. They give positions as point - `origin`. Upload all of `words`: indices count from its start.
/// The form belongs to this release's GLSL, so do not store it. Any thread may call these, and they need no device.
KNOTWORK_API std::uint32_t append_spline(std::vector<glm::uvec4>& words, const PreparedSurface& surface,
                                         const glm::dvec3& origin = {});
KNOTWORK_API std::uint32_t append_spline(std::vector<glm::uvec4>& words, const PreparedCurve& curve,
                                         const glm::dvec3& origin = {});

}  // namespace knotwork::gpu
