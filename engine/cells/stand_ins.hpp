#pragma once

#include "cells/pages.hpp"

// Flat, simple versions of a part, for instances that are small on screen. No level takes a part below its coarse
// cells, of which it has at least one a face.
namespace knotwork::gpu {

/// The parts that repay the making of stand-ins: those that are used often, in a model with many cells in all.
std::vector<bool> worth_standing_in_for(std::span<const CellPart> plan);

/// From the finest, each cheaper to draw than the one before and than `exact`. Their cells refer to faces by index.
/// `records` gains one for each face.
std::vector<Drawing> make_stand_ins(const Part& part, const StoredPart& stored, const Drawing& exact,
                                    std::vector<shaders::FaceRecord>& records);

}  // namespace knotwork::gpu
