// The stage that brings a face's triangles within the limits.
#pragma once

#include "mesher/triangulating/face_layout.hpp"
#include "mesher/triangulating/meshed_face.hpp"

namespace knotwork {

/// What is known of a face before its triangulation has any inner vertices.
struct KnownBoundary {
    MeshedFace& face;
    std::span<const std::uint32_t> vertices;  ///< The face's, for the first of the triangulation's.
    std::span<const FaceErrors> sides;        ///< By the tags of the triangulation's constraints.
};

/// Measures every triangle against the surface, and splits it until it meets the limits. Where that takes a shorter
/// side on the boundary, it asks for one. The inner vertices are added to the face's `placed`, in order.
FaceErrors refine(FaceLayout& layout, FaceJob& job, const Limits& limits, const KnownBoundary& boundary);

}  // namespace knotwork
