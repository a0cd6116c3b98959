#pragma once

#include "mesher/plan.hpp"

namespace knotwork {

struct FaceMeshing {
    /// Whether edges may still be sampled more finely. If not, a boundary that crosses itself is cut there.
    bool may_ask;
    bool bendable;
    std::uint64_t max_triangles;
    ProgressMeter* meter;
};

/// Triangulates a face between the samples of its edges. Whatever happens, the triangles' boundary is exactly those
/// samples. Returns nothing once done, or else the edge samples after which it wants another.
std::vector<Node> mesh_face(const PartPlan& part, const Face& face, FacePlan& plan, const FaceMeshing& meshing);

}  // namespace knotwork
