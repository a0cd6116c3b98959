#pragma once

#include "base/progress.hpp"
#include "evaluate/batch_data.hpp"
#include "knotwork/mesh.hpp"
#include "mesher/curve_sampler.hpp"
#include "mesher/settled_cells.hpp"

// A plan says where a model is sampled and how the samples connect. It holds no positions.
namespace knotwork {

/// A point that faces share: a vertex of the part, or a sample within one of its edges.
struct Node {
    static constexpr std::uint32_t vertex = ~0U;
    static constexpr std::uint32_t unshared = ~1U;

    std::uint32_t edge = unshared;
    std::uint32_t index = 0;  ///< In the edge's samples, the part's vertices, or if unshared, the face's own.

    bool shared() const { return edge != unshared; }
    auto operator<=>(const Node&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14.
};

struct EdgePlan {
    /// Most straight edges are never evaluated, so only a bendable plan prepares them.
    std::optional<PreparedCurve> curve;
    CurveSamples samples;
    /// Whether it is one point in space, as at a pole. Every sample is then its start.
    bool collapsed = false;
    bool shared = false;  ///< Whether more than one trim runs along it.

    const BezierGrid& grid() const { return detail::Access::of(*curve)->grid; }
};

/// A piece of a face's boundary, between two of its vertices.
struct BoundarySide {
    static constexpr std::uint32_t no_trim = ~0U;

    std::uint32_t from;
    std::uint32_t to;
    std::uint32_t trim;    ///< In `FacePlan::trims`; `no_trim` where it bridges a gap in (u, v) between two.
    std::uint32_t sample;  ///< It runs between this sample of the trim's edge and the next, either way.
};

struct TrimPlan {
    const Trim* trim;
    BezierGrid curve;
};

struct FacePlan {
    std::optional<PreparedSurface> surface;
    std::optional<SampleGrid> grid;  ///< None if the face has no area.
    std::vector<TrimPlan> trims;     ///< Of all loops, in order. Only a bendable plan keeps them.

    std::vector<glm::dvec2> parameters;
    std::vector<Node> nodes;
    std::vector<glm::uvec3> triangles;   ///< Anticlockwise in (u, v).
    std::vector<BoundarySide> boundary;  ///< Only a bendable plan keeps it.
    SettledCells settled;                ///< These add vertices and triangles. A bendable plan has none.
    double error = 0;
    std::string failure;

    std::size_t triangle_count() const { return triangles.size() + 2 * settled.count; }
    const BezierGrid& patches() const { return detail::Access::of(*surface)->grid; }
};

struct PartPlan {
    const Part* part = nullptr;
    Limits limits{};
    Box box{};
    glm::dvec3 origin{0};
    double scale = 0;  ///< The most that an instance enlarges it.
    std::size_t instances = 0;
    /// For each vertex, the one that stands for it: those that float32 cannot tell apart are one.
    std::vector<std::uint32_t> vertices{};
    std::vector<EdgePlan> edges{};
    std::vector<FacePlan> faces{};

    Node node(std::uint32_t edge, std::size_t sample) const;
};

struct PlanOptions {
    /// In model units; 0 means `relative_tolerance` of the model's diagonal.
    double tolerance = 0;
    double relative_tolerance = 5e-4;
    double angle = 30;
    std::uint64_t max_triangles = 100'000'000;
    int threads = 0;
    /// For a plan whose sides will be bent onto their trims: splits those that would cross their own triangle.
    bool bendable = false;
    int cells_per_span = 0;
    /// These get no faces or edges.
    std::vector<std::size_t> skipped_parts{};
};

struct Plan {
    std::vector<PartPlan> parts;
    double tolerance = 0;
};

/// The plan refers to `model`. Advances `meter` by 0.9 in all.
Plan plan_model(const Model& model, const PlanOptions& options, ProgressMeter& meter);

}  // namespace knotwork
