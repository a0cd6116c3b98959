// Faces that share an edge take its samples, wherever their own surfaces are. This is where that leaves a face.
#pragma once

#include "mesher/face_job.hpp"

namespace knotwork {

struct PlacedVertex {
    glm::dvec3 position;  ///< From the part's origin, rounded to float32 as it will be written.
    glm::dvec3 normal;    ///< Along Su x Sv, of length 1.
    double gap;           ///< Between its exact position and the surface at its parameters.
    double nudge;         ///< Between its exact position and where it is.
};

/// Such a triangle is never drawn or written.
inline bool has_equal_corners(const glm::uvec3& t, std::span<const PlacedVertex> placed) {
    return placed[t.x].position == placed[t.y].position || placed[t.y].position == placed[t.z].position ||
           placed[t.z].position == placed[t.x].position;
}

/// Adds those of the vertices that `placed` does not have yet.
void place_vertices(const FaceJob& job, const FaceTriangles& mesh, std::vector<PlacedVertex>& placed);

/// Distances between a face and its triangles, in the part's units.
struct FaceErrors {
    double own = 0;    ///< What there would be if the model had no gaps.
    double whole = 0;  ///< What there is.
    double gap = 0;    ///< Between the face and its edges.

    void add(const FaceErrors& other) {
        own = std::max(own, other.own);
        whole = std::max(whole, other.whole);
        gap = std::max(gap, other.gap);
    }
};

/// Measures each side of the boundary against the trim that it stands for, and asks for samples where it is too far or
/// too long.
std::vector<FaceErrors> measure_boundary(FaceJob& job, std::span<const BoundarySide> sides,
                                         std::span<const PlacedVertex> placed, FaceUse use);

}  // namespace knotwork
