#pragma once

#include "mesher/face_job.hpp"
#include "mesher/settled_cells.hpp"
#include "mesher/winding.hpp"

namespace knotwork {

/// Finds a face's settled cells. Their rim has no vertices yet. `crowded` lists the grid's points that are too near
/// the boundary to be used.
SettledCells settle_cells(const FaceJob& job, std::span<const PlaneSegment> boundary,
                          std::span<const glm::ivec2> crowded);

}  // namespace knotwork
