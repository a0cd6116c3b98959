#pragma once

#include "base/progress.hpp"
#include "mesher/plan.hpp"

// The plan for the device: coarse triangles whose sides can be bent onto the trims.
namespace knotwork::gpu {

/// One that failed has no triangles. Those with two corners at a pole are kept: once bent, they have area.
struct CellFace : FaceSurface, FaceTriangles {
    std::vector<TrimPlan> trims;
    std::vector<BoundarySide> boundary;
    std::size_t folds;
    std::string failure;
};

struct CellPart : PartPlan {
    std::vector<CellFace> faces;
    std::vector<PreparedCurve> curves;  ///< For each edge.

    const BezierGrid& curve(std::size_t edge) const { return knotwork::detail::Access::of(curves[edge])->grid; }
};

/// The plan refers to `model`, which must be valid. Advances `meter` by 0.9 in all.
std::vector<CellPart> plan_cells(const Model& model, const PlanOptions& options, ProgressMeter& meter);

}  // namespace knotwork::gpu
