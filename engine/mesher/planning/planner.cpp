// The order of work for a whole model:
// 1. Probe each face for curvature. That also tells how many triangles there will be, before they take any memory.
// 2. Sample each edge, finely enough for itself and for the faces beside it.
// 3. Mesh the faces in rounds. Within a round they only read the edges, so they run in parallel with no locks. Between
//    rounds, the samples and nudges that they asked for are granted in a fixed order, and the faces that those touch go
//    again.
// So the result does not depend on the number of threads.
#include "mesher/planning/planner.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "base/assertion.hpp"
#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "model/planar.hpp"
#include "model/stretch.hpp"
#include "model/trim_region.hpp"

namespace knotwork {
namespace {

/// Rounds in which faces may ask for more samples on their edges.
constexpr int most_rounds = 10;
/// For each trim, in the rough outline that tells where on its surface a face lies.
constexpr int outline_steps = 12;
/// As a share of the parameters' own size. A narrower face is only rounding, and has no area.
constexpr double least_range = 1e-13;
/// A face that covers this much of its box in (u, v) is probed all over, which is quicker than following its outline.
constexpr double filling_share = 0.99;

/// About how many triangles the ready-made ones become, when their sides are halved until they are short enough.
double pieces_of_triangle_sets(const PartPlan& plan) {
    double pieces = 0;
    for (const TriangleSet& set : plan.part->triangle_sets) {
        for (const glm::uvec3& t : set.triangles) {
            const glm::dvec3 a = (set.positions[t.y] - set.positions[t.x]) / plan.limits.longest_edge;
            const glm::dvec3 b = (set.positions[t.z] - set.positions[t.x]) / plan.limits.longest_edge;
            pieces += 1 + glm::length(a) + glm::length(b) + 4 * glm::length(glm::cross(a, b));
        }
    }
    return pieces;
}

/// Few, long spans are cut finer, up to about this many cells in the part, so that no cell turns far whatever its shape
/// becomes.
int cells_for_editing(const Part& part) {
    constexpr double wanted_cells = 1500;
    constexpr int most_in_a_span = 8;
    double spans = 1;
    for (const Face& face : part.faces)
        spans += static_cast<double>(Axis(face.surface.knots_u()).spans() * Axis(face.surface.knots_v()).spans());
    return std::clamp(static_cast<int>(std::sqrt(wanted_cells / spans)), 1, most_in_a_span);
}

/// Where on its surface a face lies. With no `trims`, this follows their control points, which lie around it.
std::vector<PlaneSegment> rough_outline(const Face& face, std::span<const TrimPlan> trims, const BezierGrid& surface) {
    auto planned = trims.begin();
    std::vector<PlaneSegment> outline;
    outline.reserve(64);
    for (const Loop& loop : face.loops) {
        const std::size_t first = outline.size();
        for (const Trim& trim : loop) {
            const std::ptrdiff_t start = std::ssize(outline);
            if (trims.empty()) {
                for (const glm::dvec3& point : trim.curve.points()) outline.push_back({surface.clamp(point)});
            } else {
                const BezierGrid& curve = planned++->curve;
                for (const double t : probe_parameters(curve, outline_steps))
                    outline.push_back({surface.clamp(curve.point(t))});
            }
            if (trim.reversed) std::reverse(outline.begin() + start, outline.end());
        }
        for (std::size_t i = first; i < outline.size(); ++i)
            outline[i][1] = outline[i + 1 < outline.size() ? i + 1 : first][0];
    }
    return outline;
}

}  // namespace

Planner::Planner(const Model& model, const PlanOptions& options, ProgressMeter& meter)
    : model_(model), options_(options), meter_(meter) {}

std::vector<Planner::PlannedPart> Planner::run(const MeshFace& mesh_face) {
    set_up_parts();
    meter_.run_each(faces_.size(), options_.threads, 0.1, [&](std::size_t i) { probe_face(faces_[i]); });
    check_triangle_count("about ");
    for (const PlannedPart& part : parts_) check_precision(part.plan);
    meter_.run_each(faces_.size(), options_.threads, 0, [&](std::size_t i) {
        if (faces_[i].surface->grid) faces_[i].surface->grid->place_lines();
    });
    meter_.run_each(edges_.size(), options_.threads, 0.1, [&](std::size_t i) { sample_edge(edges_[i]); });
    mesh_faces(mesh_face);
    check_triangle_count("");
    for (FaceWork& face : faces_) parts_[face.id.part].surfaces.push_back(std::move(*face.surface));
    return std::move(parts_);
}

void Planner::set_up_parts() {
    const std::vector<double> scales = part_scales(model_);
    std::vector<std::size_t> instances(model_.parts.size());
    for (const Instance& instance : model_.instances) ++instances[instance.part];
    uses_.resize(model_.parts.size());
    parts_.resize(model_.parts.size());
    meter_.run_each(parts_.size(), options_.threads, 0, [&](std::size_t p) {
        const Part& part = model_.parts[p];
        PlannedPart& planned = parts_[p] = {start_part(part, scales[p], instances[p], options_)};
        if (std::ranges::binary_search(options_.editable_parts, p))
            planned.plan.limits.cells_per_span = cells_for_editing(part);
        if (options_.skips(p)) return;
        uses_[p] = edge_uses(part);
        find_collapsed_edges(planned.plan, uses_[p]);
        planned.surfaces.reserve(part.faces.size());
        planned.failures.resize(part.faces.size());
    });
    std::size_t face_count = 0;
    for (const PlannedPart& part : parts_) face_count += part.failures.size();
    faces_.reserve(face_count);
    for (std::uint32_t p = 0; p < parts_.size(); ++p) {
        first_faces_.push_back(faces_.size());
        if (options_.skips(p)) continue;
        for (std::uint32_t f = 0; f < model_.parts[p].faces.size(); ++f) faces_.push_back({{p, f}});
        for (std::uint32_t e = 0; e < uses_[p].size(); ++e) {
            if (!uses_[p][e].empty()) edges_.push_back({p, e});
        }
    }
}

Limits Planner::limits_of(FaceOrEdge face) const {
    Limits limits = parts_[face.part].plan.limits;
    const bool has_share = face.part < options_.face_shares.size() && !options_.face_shares[face.part].empty();
    if (has_share) limits.distance *= options_.face_shares[face.part][face.index];
    if (options_.undivided_faces.contains({face.part, face.index})) limits.division.reset();
    const std::optional<SampleGrid>& grid = faces_[first_faces_[face.part] + face.index].surface->grid;
    return grid ? grid->eased(limits) : limits;
}

/// Gives the face its grid, unless it has no area, and an estimate of its triangles.
void Planner::probe_face(FaceWork& face) const {
    const Face& source = model_.parts[face.id.part].faces[face.id.index];
    // The device needs all of the float patches, and here they are made in parallel.
    PreparedSurface prepared = options_.division ? source.surface : detail::Access::prepare_lazily(source.surface);
    const BezierGrid& surface = face.surface.emplace(FaceSurface{std::move(prepared), std::nullopt}).patches();
    const Limits limits = limits_of(face.id);
    // Only the extent of a flat face matters, so its trims need take no time or memory until it is meshed.
    const bool is_flat = SampleGrid::is_flat(surface, limits);
    if (!is_flat) face.trims = plan_trims(source);
    std::vector<PlaneSegment> outline = rough_outline(source, face.trims, surface);
    Box box;
    double area = 0;
    for (const auto& [from, to] : outline) {
        area += cross(from - outline[0][0], to - outline[0][0]) / 2;
        box.add({from, 0});
    }
    const std::array ranges{Interval{box.min.x, box.max.x}, Interval{box.min.y, box.max.y}};
    for (const Interval range : ranges) {
        if (!(range.length() > least_range * std::max(std::abs(range.min), std::abs(range.max)))) return;
    }
    const double share = area / (ranges[0].length() * ranges[1].length());
    const bool fills_box = share > filling_share;
    if (fills_box) outline.clear();
    const SampleGrid& grid = face.surface->grid.emplace(source.surface, surface, ranges, outline, limits);
    const glm::dvec2 counts = grid.cell_counts() * grid.steps_in_cell();
    // A polygon has two triangles fewer than it has sides, and two more for each hole.
    double fewest = -4;
    for (const Loop& loop : source.loops) fewest += static_cast<double>(loop.size() + 2);
    face.triangles = std::max(2 * counts.x * counts.y * std::clamp(share, 0.05, 1.0), is_flat ? fewest : 0);
}

void Planner::check_triangle_count(const char* about) const {
    double triangles = 0;
    double tolerance = 0;
    for (const FaceWork& face : faces_) {
        const PartPlan& part = parts_[face.id.part].plan;
        triangles += face.triangles * static_cast<double>(std::max<std::size_t>(1, part.instances));
        tolerance = std::max(tolerance, part.tolerance);
    }
    for (const PlannedPart& part : std::span(parts_).first(options_.max_edge > 0 ? parts_.size() : 0))
        triangles +=
            pieces_of_triangle_sets(part.plan) * static_cast<double>(std::max<std::size_t>(1, part.plan.instances));
    const auto limit = static_cast<double>(options_.max_triangles);
    if (triangles <= limit) return;
    // Triangles go as one over the tolerance, and edges need some more.
    fail(ErrorCode::limit_exceeded,
         "the mesh would have {}{:.0f} triangles, and the limit is {}; a tolerance of {:.2g} should fit, "
         "unless it is the angle{} that needs so many",
         about, triangles, options_.max_triangles, 1.6 * tolerance * triangles / limit,
         options_.max_edge > 0 ? " or the longest edge" : "");
}

/// An edge meets the tightest distance of any face beside it.
void Planner::sample_edge(FaceOrEdge id) {
    PlannedPart& planned = parts_[id.part];
    const Part& part = *planned.plan.part;
    const Curve& curve = part.edges[id.index].curve;
    Limits limits = planned.plan.limits;
    std::vector<Neighbour> neighbours;
    for (const EdgeUse use : uses_[id.part][id.index]) {
        const FaceWork& face = faces_[first_faces_[id.part] + use.face];
        const Limits own = limits_of(face.id);
        limits.distance = std::min(limits.distance, own.distance);
        // A face with ripples too small to follow has a wider angle, and its edges have the same ripples.
        limits.angle = std::max(limits.angle, own.angle);
        if (!own.division) limits.division.reset();
        if (limits.division)
            limits.division->keep_to(
                std::max({own.division->for_distance, own.division->for_angle, own.division->for_length}));
        const std::optional<SampleGrid>& grid = face.surface->grid;
        if (!grid || grid->flat()) continue;
        std::size_t trim = use.trim;
        for (std::uint32_t loop = 0; loop < use.loop; ++loop) trim += part.faces[use.face].loops[loop].size();
        neighbours.push_back({&face.surface->patches(), &*grid, &face.trims[trim].curve});
    }
    const double most = static_cast<double>(options_.max_triangles) + 1e3;
    CurveSamples& samples = planned.plan.edges[id.index].samples;
    if (curve.points().size() == 2 && neighbours.empty() && std::isinf(limits.longest_edge) &&
        curve.weights()[0] == curve.weights()[1]) {
        const std::span<const glm::dvec3> ends = curve.points();
        samples = {{curve.domain().min, curve.domain().max}, {ends[0], ends[1]}, {{(ends[0] + ends[1]) / 2.0, 0}}};
    } else {
        samples = sample_curve(BezierGrid(curve), neighbours, limits.coarse(), most);
    }
    KNOTWORK_ASSERT(samples.points.size() == samples.parameters.size() &&
                    samples.pieces.size() + 1 == samples.points.size());
    planned.plan.join_near_samples(id.index);
}

void Planner::mesh_faces(const MeshFace& mesh_face) {
    std::vector<std::size_t> pending(faces_.size());
    std::iota(pending.begin(), pending.end(), 0);
    double work = 1;
    for (const FaceWork& face : faces_) work += face.triangles;
    for (int round = 1; !pending.empty(); ++round) {
        // The largest first, so that no thread is left with one at the end.
        std::ranges::stable_sort(pending, std::greater(), [&](std::size_t i) { return faces_[i].triangles; });
        parallel_for(pending.size(), options_.threads, [&](std::size_t i) {
            const double share = round == 1 ? 0.7 * faces_[pending[i]].triangles / work : 0;
            try_face(faces_[pending[i]], round, mesh_face);
            meter_.advance(share);
        });
        std::vector<std::size_t> again;
        grant_nudges(pending, again);
        grant_samples(pending, again);
        std::ranges::sort(again);
        pending.assign(again.begin(), std::unique(again.begin(), again.end()));
    }
}

/// A face that cannot be meshed is noted as a failure, and the rest of the model goes on.
void Planner::try_face(FaceWork& face, int round, const MeshFace& mesh_face) {
    PlannedPart& part = parts_[face.id.part];
    const Face& source = part.plan.part->faces[face.id.index];
    if (face.trims.empty()) face.trims = plan_trims(source);
    FaceJob job{part.plan,
                source,
                *face.surface,
                face.trims,
                limits_of(face.id),
                round,
                round < most_rounds,
                options_.max_triangles,
                meter_};
    std::string& failure = part.failures[face.id.index];
    failure.clear();
    try {
        const std::size_t triangles = mesh_face(face.id, job);
        if (job.has_asked()) {
            face.requests = std::move(job.requests);
            face.nudges = std::move(job.nudges);
            return;
        }
        face.triangles = static_cast<double>(triangles);
    } catch (const Error& error) {
        if (error.code() != ErrorCode::bad_topology) throw;
        failure = error.what();
        face.triangles = 0;
    }
    face.trims = std::vector<TrimPlan>();
}

/// Each of these adds the faces that must be meshed again to `again`.
void Planner::grant_nudges(std::span<const std::size_t> askers, std::vector<std::size_t>& again) {
    std::map<std::uint32_t, std::set<std::uint32_t>> vertices;
    for (const std::size_t asker : askers) {
        const std::uint32_t p = faces_[asker].id.part;
        for (const Nudge& nudge : std::exchange(faces_[asker].nudges, {})) {
            parts_[p].plan.nudged[nudge.node] = nudge.position;
            if (nudge.node.edge == Node::vertex) {
                vertices[p].insert(nudge.node.index);
            } else {
                add_faces_along({p, nudge.node.edge}, again);
            }
        }
    }
    for (const auto& [p, moved] : vertices) {
        const PartPlan& plan = parts_[p].plan;
        for (std::uint32_t e = 0; e < plan.edges.size(); ++e) {
            const Edge& edge = plan.part->edges[e];
            if (moved.contains(plan.vertices[edge.start]) || moved.contains(plan.vertices[edge.end]))
                add_faces_along({p, e}, again);
        }
    }
}

void Planner::add_faces_along(FaceOrEdge edge, std::vector<std::size_t>& faces) const {
    for (const EdgeUse use : uses_[edge.part][edge.index]) faces.push_back(first_faces_[edge.part] + use.face);
}

void Planner::grant_samples(std::span<const std::size_t> askers, std::vector<std::size_t>& again) {
    std::vector<std::pair<std::uint32_t, SampleRequest>> wanted;
    for (const std::size_t asker : askers) {
        for (const SampleRequest& request : std::exchange(faces_[asker].requests, {}))
            wanted.emplace_back(faces_[asker].id.part, request);
    }
    // From the back, so that the indices still to come stay true.
    std::sort(wanted.rbegin(), wanted.rend());
    const auto is_same = [&](const auto& a, const auto& b) {
        const Node after = a.second.after;
        const std::vector<double>& samples = parts_[a.first].plan.edges[after.edge].samples.parameters;
        return a.first == b.first && after == b.second.after &&
               a.second.t - b.second.t <= least_sample_share * (samples[after.index + 1] - samples[after.index]);
    };
    wanted.erase(std::unique(wanted.begin(), wanted.end(), is_same), wanted.end());
    for (auto each = wanted.begin(); each != wanted.end();) {
        const FaceOrEdge edge{each->first, each->second.after.edge};
        const BezierGrid curve(model_.parts[edge.part].edges[edge.index].curve);
        for (; each != wanted.end() && each->first == edge.part && each->second.after.edge == edge.index; ++each)
            parts_[edge.part].plan.add_sample(each->second.after, each->second.t, curve);
        add_faces_along(edge, again);
    }
}

}  // namespace knotwork
