// Where a face's vertices really are, and how far that is from its surface.
#pragma once

#include "mesher/triangulating/meshed_face.hpp"

namespace knotwork {

/// A flat face need not find its normal again at each vertex.
PlacedVertex place_vertex(const FaceJob& job, glm::dvec2 uv, Node node, const glm::dvec3* known_normal = nullptr);

/// Gives positions and normals to those of the face's vertices that have none yet.
void place_vertices(const FaceJob& job, MeshedFace& face);

/// Gives an empty face its boundary and places that. Returns how far each side of it is from the trim that it stands
/// for.
std::vector<FaceErrors> place_boundary(const FaceJob& job, MeshedFace& face);

/// Asks for a sample within each side of the boundary that is too far from its trim, or too long.
void ask_where_boundary_is_coarse(FaceJob& job, const MeshedFace& face, std::span<const FaceErrors> side_errors);

/// Where a surface stands still, corners differ only by rounding. This puts them at one place, so that the triangles
/// between them are dropped.
void join_near_corners(const FaceJob& job, MeshedFace& face);

}  // namespace knotwork
