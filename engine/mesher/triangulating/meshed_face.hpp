// A face on its way through the mesher. Each stage of triangulating and repairing adds to it.
#pragma once

#include "mesher/triangulating/accepted_cells.hpp"
#include "model/fold.hpp"

namespace knotwork {

/// A triangle is thin if its clearance is less than this many steps of float32. Writers scale or place positions and
/// round them again, which moves each corner by up to a step or so.
inline constexpr double thin_steps = 4;

struct PlacedVertex {
    glm::dvec3 position;    ///< From the part's origin, rounded to float32 as it will be written.
    glm::dvec3 normal;      ///< Along Su x Sv, of length 1.
    double gap;             ///< Between its exact position and the surface at its parameters.
    double nudge;           ///< Between its exact position and where it is.
    glm::dvec3 on_surface;  ///< The surface at its parameters.
    bool is_regular;        ///< Whether its normal is well defined, as it is not at a pole.
};

/// A triangle with the normals at its corners, for the fold test.
inline ShadedTriangle shaded(const glm::uvec3& t, std::span<const PlacedVertex> placed) {
    return {placed[t.x].position, placed[t.y].position, placed[t.z].position,
            placed[t.x].normal + placed[t.y].normal + placed[t.z].normal};
}

/// Such a triangle is never drawn or written.
inline bool has_equal_corners(const glm::uvec3& t, std::span<const PlacedVertex> placed) {
    return placed[t.x].position == placed[t.y].position || placed[t.y].position == placed[t.z].position ||
           placed[t.z].position == placed[t.x].position;
}

inline bool is_folded(const glm::uvec3& t, std::span<const PlacedVertex> placed) {
    return shaded(t, placed).is_folded() && !has_equal_corners(t, placed);
}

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

struct MeshedFace {
    FaceTriangles mesh;
    std::vector<BoundarySide> boundary;
    std::vector<PlacedVertex> placed;  ///< For each vertex.
    AcceptedCells accepted{};          ///< These add vertices and triangles. A coarse face has none.
    FaceErrors errors{};
    std::size_t folds = 0;  ///< The triangles that could not be made to face the right way.
    /// Whether some triangle stands at right angles to the surface, so that rounding could fold it.
    bool has_triangle_on_edge = false;
    /// A vertex on a crease has a copy for the far side. From `first_copy` on, these are the vertices that were copied.
    std::vector<std::uint32_t> copied{};
    std::size_t first_copy = 0;

    std::uint32_t original_of(std::uint32_t vertex) const {
        while (vertex - first_copy < copied.size()) vertex = copied[vertex - first_copy];
        return vertex;
    }
};

}  // namespace knotwork
