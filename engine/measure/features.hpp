#pragma once

#include "knotwork/measure.hpp"

namespace knotwork {

/// These throw `Error` unless the model has it.
const Instance& instance_of(const Model& model, std::size_t instance);
const Part& part_of(const Model& model, const Feature& feature);

/// In the model's coordinates. They throw `Error` for a feature of another kind.
Curve placed_curve(const Model& model, const Feature& feature);
Surface placed_surface(const Model& model, const Feature& feature);

}  // namespace knotwork
