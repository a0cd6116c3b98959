#pragma once

#include "mesher/face_mesher.hpp"

namespace knotwork {

/// Where a surface stands still, corners differ only by rounding. This puts them at one place, so that the triangles
/// between them are dropped.
void join_near_corners(const FaceJob& job, MeshedFace& face);

/// Triangles are chosen in (u, v), and one that is sound there may still face backwards in space: where the surface
/// bends sharply or all but stands still, or where an edge lies off it. This triangulates the patch around each such
/// triangle afresh, by where the corners really are, and counts the folds that remain. Creases must have been split.
void unfold(const FaceJob& job, FaceUse use, MeshedFace& face);

}  // namespace knotwork
