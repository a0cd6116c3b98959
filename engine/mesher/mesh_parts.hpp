#pragma once

#include "base/progress.hpp"
#include "mesher/assemble.hpp"

namespace knotwork {

/// Throws `Error` for a bad model or bad options.
KNOTWORK_INTERNAL PlanOptions plan_options(const Model& model, const MeshOptions& options);

/// A part's free curves, and the isocurves that the options ask for.
KNOTWORK_INTERNAL std::vector<LinePlan> plan_lines(const PartPlan& plan, const MeshOptions& options);

struct MeshedPart {
    PartMesh mesh{};
    double error = 0;  ///< In model units, as in `Mesh`.
    double mesh_error = 0;
    std::vector<FaceFailure> failures{};
    std::vector<double> used_shares{};  ///< For each face, its share of `mesh_error` over the part's limit.
};

/// Skipped parts are empty. Advances `meter` by 0.95.
std::vector<MeshedPart> mesh_parts(const Model& model, const MeshOptions& options, const PlanOptions& planning,
                                   ProgressMeter& meter);

KNOTWORK_INTERNAL Mesh whole_mesh(const Model& model, const PlanOptions& planning, std::vector<MeshedPart> parts);

}  // namespace knotwork
