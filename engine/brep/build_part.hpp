#pragma once

#include "base/progress.hpp"
#include "knotwork/brep.hpp"

namespace knotwork::brep {

/// Something wrong with a face of a shape.
struct Fault {
    std::size_t face;
    std::uint64_t entity;
    std::string reason;
    bool is_missing;  ///< Otherwise the face is in the part, but looks wrong.
};

/// As the public `build_part`, as one of many jobs: it advances `meter` by `share` in all, and ignores
/// `options.progress`.
KNOTWORK_INTERNAL Part build_part(Shape shape, const BuildOptions& options, ProgressMeter& meter, double share,
                                  std::vector<Fault>& faults);

}  // namespace knotwork::brep
