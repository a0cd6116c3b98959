#pragma once

#include <optional>

#include "evaluate/batch_data.hpp"
#include "gpu/edits.hpp"
#include "knotwork/edit.hpp"

namespace knotwork::gpu {

/// What a change of control points touched.
struct Change {
    Range columns;  ///< Of the control net.
    Range rows;
    Region region;  ///< For a curve, only u counts.
};

/// A stored curve or surface whose control points may change. Only the patches that they reach are made again.
class LiveSpline {
public:
    /// Changes `shape` in place, so whoever else holds it sees the changes too.
    LiveSpline(const std::shared_ptr<const knotwork::detail::Prepared>& shape, std::uint32_t stored)
        : shape_(std::const_pointer_cast<knotwork::detail::Prepared>(shape)), stored_(stored) {}

    /// Nothing if no point or weight differs. Throws `Error` if the knots do.
    std::optional<Change> replace(const Surface& surface, Edits& edits);
    std::optional<Change> replace(const Curve& curve, Edits& edits);

    const knotwork::detail::Prepared& shape() const { return *shape_; }
    std::uint32_t stored() const { return stored_; }

private:
    void paste(BezierGrid piece, Edits& edits);

    std::shared_ptr<knotwork::detail::Prepared> shape_;
    std::uint32_t stored_;
};

}  // namespace knotwork::gpu
