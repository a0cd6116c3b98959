#pragma once

#include "knotwork/measure.hpp"

namespace knotwork {

/// These throw `Error` unless the model has it.
const Instance& instance_of(const Model& model, std::size_t instance);
const Part& part_of(const Model& model, const Feature& feature);

/// In the model's coordinates. They throw `Error` for a feature of another kind.
Curve placed_curve(const Model& model, const Feature& feature);
Surface placed_surface(const Model& model, const Feature& feature);

/// As `form_of`. The curve may be this share of its size from the form.
KNOTWORK_INTERNAL SurfaceForm form_of_curve(const Curve& curve, double precision);

/// Of a closed shell: negative if it faces inward.
KNOTWORK_INTERNAL double volume_of(const Part& part, const Shell& shell);

}  // namespace knotwork
