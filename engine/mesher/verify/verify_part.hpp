#pragma once

#include "base/progress.hpp"
#include "knotwork/verify.hpp"

namespace knotwork::proof {

/// What was found in one part, in model units.
struct PartFindings {
    Verification whole;
    /// The faces that pass only by their gaps, though those are narrow enough for finer triangles to make up for them.
    std::vector<std::size_t> nearly_within;
};

/// Verifies part `index` of a valid mesh. Advances `meter` by `share`.
PartFindings verify_part(const Model& model, const Mesh& mesh, std::size_t index, double scale, int threads,
                         ProgressMeter& meter, double share);

Verification combined(std::span<const PartFindings> parts);

}  // namespace knotwork::proof
