#pragma once

#include "mesher/plan.hpp"

namespace knotwork {

/// Starts a face's plan afresh with the samples of its edges, as vertices and `boundary`.
void trace_boundary(const PartPlan& part, const Face& face, FacePlan& plan);

/// Adds the triangles that make the plan's triangles end exactly on its boundary. `rim` holds the sides on which they
/// end so far. These differ only where trims cross or touch, so what is added has no width to speak of.
void seal(const PartPlan& part, FacePlan& plan, std::span<const glm::uvec2> rim);

/// Drops triangles with two corners at one node, and gives each side of a crease its own vertices.
void tidy_triangles(FacePlan& plan);

}  // namespace knotwork
