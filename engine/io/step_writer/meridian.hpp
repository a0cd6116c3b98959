#pragma once

#include "knotwork/model.hpp"

namespace knotwork::io::step_writer {

/// A line from pole to pole that halves a face which goes all the way round, as a ball does. Without its poles, which
/// STEP has no edges for, such a face's boundary encloses nothing, and readers mistake its holes for the face.
struct Meridian {
    Curve curve;  ///< From the first pole to the second.
    Curve trim;
    std::array<const Trim*, 2> poles;
    /// The outer loop from the first pole to the second, and from there on; each followed by its holes.
    std::array<std::vector<Loop>, 2> halves;
};

/// Nothing unless the face has a seam and two poles, and some meridian meets no edge.
std::optional<Meridian> find_meridian(const Face& face, const std::vector<bool>& is_pole);

}  // namespace knotwork::io::step_writer
