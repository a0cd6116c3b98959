#pragma once

#include "knotwork/mesh.hpp"

// Holds a mesh to its model. Nothing here believes the mesh's own figures or shares an estimate with the mesher.
namespace knotwork {

/// Later releases may add names at the end.
enum class DefectKind {
    too_far,       ///< It could not be proved that all of the face is near enough to the mesh.
    stray,         ///< A sample of the face's triangles is too far from the face.
    fold,          ///< Triangles face against the surface, or have no area.
    open_edge,     ///< Sides have no partner, though the face is joined to another there.
    not_manifold,  ///< By `PartMesh::welded`, a closed shell has several sheets at a side or a vertex.
    crossing,      ///< Triangles pass through others of the same body. Touching does not count.
};

/// All the faults of one kind on one face.
struct Defect {
    DefectKind kind = DefectKind::too_far;
    std::size_t part = 0;
    std::size_t face = 0;        ///< An index in `PartMesh::faces`.
    std::size_t other_face = 0;  ///< The one that it crosses, which may be itself. For other kinds it is `face`.
    std::size_t count = 0;       ///< Of triangles, sides, vertices or pairs of triangles. 0 for a distance.
    double distance = 0;         ///< For `too_far` and `stray`, in model units.
};

/// Distances are in model units. Counts take a part once, however often it is used.
struct Verification {
    /// No point of any face is farther than this from the mesh. The proof stops once it shows the tolerance, so this is
    /// seldom much less. It is infinite where a part has faces and no triangles.
    double proved_error = 0;
    double sampled_error = 0;  ///< The farthest from its face that a triangle's corners, middles and centre are.
    double model_gap = 0;      ///< The widest gap that was found between a face and its own edges.
    std::size_t folds = 0;
    std::size_t open_edges = 0;
    std::size_t crossings = 0;
    std::vector<Defect> defects{};

    bool passed() const { return defects.empty(); }
};

struct VerifyOptions {
    int threads = 0;  ///< The most threads to use; 0 means all. The result does not depend on it.
    Progress progress{};
};

/// A face and its triangles may be apart by the mesh's tolerance, plus the gap that the face has to its own edges.
/// The mesh needs one part for each of the model's, with `parameters`, `welded` and `faces`, or this throws `Error`.
KNOTWORK_API Verification verify(const Model& model, const Mesh& mesh, const VerifyOptions& options = {});

struct VerifiedMesh {
    Mesh mesh{};
    Verification verification{};
};

/// Meshes a model, and refines faces until the mesh passes `verify`. What refining does not cure, such as faces that
/// cross in the model itself, is left among the defects.
KNOTWORK_API VerifiedMesh tessellate_verified(const Model& model, const MeshOptions& options = {});

}  // namespace knotwork
