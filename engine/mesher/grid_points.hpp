#pragma once

#include "mesher/face_layout.hpp"
#include "mesher/face_mesher.hpp"
#include "mesher/settle.hpp"

namespace knotwork {

/// Tags the constraints around settled cells, which to the triangulation are holes.
inline constexpr int settled_rim_tag = -2;

/// Adds the grid's points inside a face to its triangulation, which must be classified. Returns the cells that were
/// settled instead, with the triangulation's vertices in their rim.
SettledCells insert_grid(FaceLayout& layout, std::span<const PlaneSegment> boundary, const FaceJob& job, FaceUse use);

}  // namespace knotwork
