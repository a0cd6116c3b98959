#pragma once

#include "mesher/face_mesher.hpp"

namespace knotwork {

/// No triangulation cures a boundary that crosses itself in space. Where only its chords cross, this asks for more
/// samples. Where the model's own edges do, by much less than the tolerance, it asks for their samples to be moved
/// apart, unless they will be bent back onto the edges.
void ask_to_unfold(FaceJob& job, FaceUse use, const MeshedFace& face);

}  // namespace knotwork
