#pragma once

#include "knotwork/model.hpp"

namespace knotwork {

/// The greatest factor by which a transform stretches any length.
KNOTWORK_INTERNAL double greatest_stretch(const glm::dmat4& transform);

/// For each part, the most that an instance stretches it, or 1 if it has none.
std::vector<double> part_scales(const Model& model);

}  // namespace knotwork
