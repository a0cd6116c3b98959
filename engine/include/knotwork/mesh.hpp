#pragma once

#include <functional>

#include "knotwork/evaluate.hpp"
#include "knotwork/model.hpp"

namespace knotwork {

/// Told the share of a job that is done, from 0 to 1, by one thread at a time.
/// Returning false makes the job throw `Error` with `ErrorCode::cancelled`.
using Progress = std::function<bool(double)>;

struct MeshOptions {
    /// The greatest distance between mesh and model, in model units. 0 means 5e-4 of the model's diagonal.
    double tolerance = 0;
    /// The most that a curve or a normal turns along one mesh edge, in degrees.
    double angle = 30;
    /// If not 0, faces get at least this many cells across each knot span, however flat they are now.
    /// That leaves room for control points to move.
    int cells_per_span = 0;
    IsocurveOptions isocurves{};
    /// A job that needs more triangles, counting each instance, is refused with `ErrorCode::limit_exceeded`.
    std::uint64_t max_triangles = 100'000'000;
    /// Computes normals, and positions within faces; null means the SIMD evaluator. Connectivity does not depend on it.
    /// Not owned.
    Evaluator* evaluator = nullptr;
    /// The most threads to use; 0 means all. The result does not depend on it.
    int threads = 0;
    Progress progress{};
    /// If not 0, no edge of the mesh is longer than this, in model units.
    double max_edge = 0;
    /// If not 0, each part's tolerance is this share of its own diagonal, or `tolerance` if that is set and is less.
    double relative_tolerance = 0;
};

/// The share of a `PartMesh` that came from one face.
struct FaceMesh {
    Range vertices{};
    Range triangles{};
    std::optional<Colour> colour{};
    std::uint32_t body = no_index;  ///< An index in `PartMesh::bodies`.
    double gap = 0;                 ///< The widest that the model has between this face and its edges, in model units.
    /// Triangles that face against the surface or have no area, because the face's own edges cross.
    std::size_t folds = 0;
};

/// A free curve or an isocurve, as a run of `PartMesh::line_points`.
struct Polyline {
    Range points{};
    std::optional<Colour> colour{};
};

/// Each face has its own vertices, so that each has one exact normal. Where faces meet, positions are the same bit
/// for bit, and `welded` joins them.
struct PartMesh {
    std::string name{};
    std::optional<Colour> colour{};
    glm::dvec3 origin{0};  ///< Add this to every position. It is zero unless the part is far from zero.
    std::vector<glm::vec3> positions{};
    std::vector<glm::vec3> normals{};      ///< Of length 1, towards the front.
    std::vector<glm::dvec2> parameters{};  ///< (u, v) on the face's surface.
    std::vector<std::uint32_t> welded{};   ///< For each vertex, the first that stands for the same point of the model.
    std::vector<glm::uvec3> triangles{};   ///< Anticlockwise from the front.
    std::vector<FaceMesh> faces{};         ///< One for each face of the part, in order, then for each triangle set.
    std::vector<glm::vec3> line_points{};
    std::vector<Polyline> lines{};
    std::vector<Body> bodies{};
    double tolerance = 0;  ///< The one that was used for this part, in model units.

    /// The index of the face that a triangle came from.
    KNOTWORK_API std::size_t face_of(std::size_t triangle) const;
};

/// A face that is missing from a mesh or a picture.
struct FaceFailure {
    std::size_t part = 0;
    std::size_t face = 0;
    std::string reason{};
};

struct Mesh {
    std::vector<PartMesh> parts{};  ///< One for each part of the model, however often it is used.
    std::vector<Instance> instances{};
    double metres_per_unit = 0;
    double tolerance = 0;  ///< The one that was used; where each part has its own, the greatest.
    double error = 0;      ///< The greatest distance from the model that was found, gaps included, in model units.
    std::vector<FaceFailure> failures{};
    std::vector<AssemblyNode> tree{};
    double mesh_error = 0;  ///< The mesher's share of `error`, which is within the tolerance.
    double model_gap = 0;   ///< The model's share: the greatest `FaceMesh::gap`.

    /// Counts a part's triangles once for each of its instances.
    KNOTWORK_API std::uint64_t triangle_count() const;
};

/// Meshes a model. A closed solid gives a closed mesh. Throws `Error` for a bad model or bad options.
KNOTWORK_API Mesh tessellate(const Model& model, const MeshOptions& options = {});

}  // namespace knotwork
