#pragma once

#include "knotwork/model.hpp"
#include "patches/bezier_grid.hpp"

// Trims as OBJ and geomdl give them: closed outlines in (u, v), each of which keeps or cuts away what it encloses.
namespace knotwork::io {

/// Throws `Error` if a trim from a file leaves a gap on the surface, or crosses itself.
void check_outline(const BezierGrid& surface, const Outline& outline);

struct TrimLoop {
    Outline outline;  ///< If it is empty, it is the surface's border.
    bool keeps_inside;
    /// For a hole, the index of the loop that it is cut from; with none, it is cut from all.
    std::uint32_t owner = no_index;
};

/// Adds a face for each piece of the surface that the loops keep. They may cross each other and the border, and repeat.
/// Returns how many loops bound nothing. Throws `Error` if nothing is kept.
std::size_t add_trimmed_faces(Part& part, const Surface& surface, std::vector<TrimLoop> loops);

}  // namespace knotwork::io
