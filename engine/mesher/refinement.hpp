#pragma once

#include "mesher/face_layout.hpp"
#include "mesher/face_mesher.hpp"

namespace knotwork {

/// Measures every triangle against the surface, and splits it until it meets the limits.
/// `nodes` names the first vertices, which are those of the boundary. Returns the greatest distance that remains.
double refine(FaceLayout& layout, const BezierGrid& surface, std::span<const Node> nodes, const PartPlan& part,
              const FaceMeshing& meshing);

}  // namespace knotwork
