// The loop that plans a model, for the mesh and for the device alike.
#pragma once

#include "base/progress.hpp"
#include "mesher/planning/face_job.hpp"

namespace knotwork {

/// Takes a model through the stages that every plan has: probing faces, sampling edges, and meshing faces until none
/// wants more samples. What a meshed face is, is up to the caller.
class Planner {
public:
    /// A face or an edge of some part.
    struct FaceOrEdge {
        std::uint32_t part;
        std::uint32_t index;
    };
    /// Returns how many triangles it made. That does not count if the job has asked for anything.
    using MeshFace = std::function<std::size_t(FaceOrEdge, FaceJob&)>;

    /// What a part has, whatever its faces became.
    struct PlannedPart {
        PartPlan plan;
        std::vector<FaceSurface> surfaces{};
        std::vector<std::string> failures{};  ///< For each face, why it could not be meshed, or nothing.
    };

    KNOTWORK_INTERNAL Planner(const Model& model, const PlanOptions& options, ProgressMeter& meter);

    /// Advances the meter by 0.9 in all. `mesh_face` is called from many threads, and may be called again for a face.
    /// It throws `Error` with `ErrorCode::bad_topology` to give a face up.
    KNOTWORK_INTERNAL std::vector<PlannedPart> run(const MeshFace& mesh_face);

private:
    struct FaceWork {
        FaceOrEdge id;
        std::optional<FaceSurface> surface{};
        std::vector<TrimPlan> trims{};          ///< Dropped once it is meshed: they outweigh a coarse mesh.
        double triangles = 0;                   ///< An estimate, until it is meshed.
        std::vector<SampleRequest> requests{};  ///< As its last job left them.
        std::vector<Nudge> nudges{};
    };

    void set_up_parts();
    Limits limits_of(FaceOrEdge face) const;
    void probe_face(FaceWork& face) const;
    void check_triangle_count(const char* about) const;
    void sample_edge(FaceOrEdge id);
    void mesh_faces(const MeshFace& mesh_face);
    void try_face(FaceWork& face, int round, const MeshFace& mesh_face);
    void grant_nudges(std::span<const std::size_t> askers, std::vector<std::size_t>& again);
    void add_faces_along(FaceOrEdge edge, std::vector<std::size_t>& faces) const;
    void grant_samples(std::span<const std::size_t> askers, std::vector<std::size_t>& again);

    const Model& model_;
    const PlanOptions& options_;
    ProgressMeter& meter_;
    std::vector<PlannedPart> parts_;
    std::vector<std::vector<std::vector<EdgeUse>>> uses_;
    std::vector<std::size_t> first_faces_;  ///< For each part, in `faces_`.
    std::vector<FaceWork> faces_;
    std::vector<FaceOrEdge> edges_;
};

}  // namespace knotwork
