#include "mesher/plan.hpp"

#include <fmt/core.h>

#include <glm/matrix.hpp>
#include <numbers>

#include "base/parallel.hpp"
#include "knotwork/error.hpp"
#include "mesher/face_mesher.hpp"
#include "model/planar.hpp"
#include "model/stretch.hpp"
#include "model/topology.hpp"
#include "model/trim_region.hpp"
#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

/// Rounds in which faces may ask for more samples on their edges.
constexpr int most_rounds = 10;
/// Distances are found by sampling, which can fall a little short of the peak.
constexpr double sampling_margin = 0.98;
constexpr double float_step = 0x1p-23;

/// A face or an edge of some part.
struct Item {
    std::uint32_t part;
    std::uint32_t index;
};

double reach(const PartPlan& plan) {
    const glm::dvec3 farthest = glm::max(glm::abs(plan.box.min - plan.origin), glm::abs(plan.box.max - plan.origin));
    return plan.box.empty() ? 0 : std::max({farthest.x, farthest.y, farthest.z});
}

bool is_open(const Curve& curve) {
    return glm::distance(curve.point(curve.domain().min), curve.point(curve.domain().max)) >
           curve.control_box().diagonal() / 2;
}

std::vector<TrimPlan> plan_trims(const Face& face) {
    std::size_t count = 0;
    for (const Loop& loop : face.loops) count += loop.size();
    std::vector<TrimPlan> trims;
    trims.reserve(count);
    for (const Loop& loop : face.loops) {
        for (const Trim& trim : loop) trims.push_back({&trim, BezierGrid(trim.curve)});
    }
    return trims;
}

class Planner {
public:
    Planner(const Model& model, const PlanOptions& options, ProgressMeter& meter)
        : model_(model), options_(options), meter_(meter) {}

    Plan run() {
        validate(model_);
        plan_.tolerance = options_.tolerance > 0
                              ? options_.tolerance
                              : options_.relative_tolerance * bounds(model_, options_.threads).diagonal();
        if (plan_.tolerance == 0) plan_.tolerance = 1;
        set_up_parts();
        triangles_.resize(faces_.size());
        each(faces_.size(), 0.1, [&](std::size_t i) { triangles_[i] = probe_face(faces_[i]); });
        check_size();
        for (const Item item : faces_) {
            if (std::optional<SampleGrid>& grid = face(item).grid) grid->place_lines();
        }
        each(edges_.size(), 0.1, [&](std::size_t i) { sample_edge(edges_[i]); });
        mesh_faces();
        return std::move(plan_);
    }

private:
    FacePlan& face(Item item) { return plan_.parts[item.part].faces[item.index]; }

    void each(std::size_t count, double share, const std::function<void(std::size_t)>& work) {
        parallel_for(count, options_.threads, [&](std::size_t i) {
            work(i);
            meter_.advance(share / static_cast<double>(count));
        });
    }

    void set_up_parts() {
        plan_.parts.resize(model_.parts.size());
        uses_.resize(model_.parts.size());
        for (const Instance& instance : model_.instances) {
            PartPlan& part = plan_.parts[instance.part];
            part.scale = std::max(part.scale, greatest_stretch(instance.transform));
            ++part.instances;
        }
        for (std::uint32_t p = 0; p < model_.parts.size(); ++p) {
            const Part& part = model_.parts[p];
            PartPlan& plan = plan_.parts[p];
            plan.part = &part;
            if (plan.instances == 0) plan.scale = 1;
            for (const Edge& edge : part.edges) plan.box.add(edge.curve.control_box());
            for (const FreeCurve& curve : part.curves) plan.box.add(curve.curve.control_box());
            for (const TriangleSet& set : part.triangle_sets) plan.box.add(box_of(set.positions));
            if (glm::length(plan.box.centre()) > 16 * plan.box.diagonal()) plan.origin = plan.box.centre();
            const double tolerance = plan_.tolerance / plan.scale;
            plan.limits = {std::max(tolerance / 2, sampling_margin * tolerance - 2 * float_step * reach(plan)),
                           options_.angle * std::numbers::pi / 180, options_.cells_per_span};
            if (std::count(options_.skipped_parts.begin(), options_.skipped_parts.end(), p) > 0) continue;
            uses_[p] = edge_uses(part);
            plan.faces.resize(part.faces.size());
            plan.edges.resize(part.edges.size());
            find_collapsed_edges(plan, uses_[p]);
            for (std::uint32_t f = 0; f < part.faces.size(); ++f) faces_.push_back({p, f});
            for (std::uint32_t e = 0; e < part.edges.size(); ++e) {
                if (!uses_[p][e].empty()) edges_.push_back({p, e});
            }
        }
    }

    static void find_collapsed_edges(PartPlan& plan, const std::vector<std::vector<EdgeUse>>& uses) {
        const Part& part = *plan.part;
        const double resolution = std::min(4 * float_step * reach(plan), plan.limits.distance / 8);
        DisjointSets vertices(part.vertices.size());
        for (std::size_t e = 0; e < part.edges.size(); ++e) {
            const Edge& edge = part.edges[e];
            const double size = edge.curve.control_box().diagonal();
            plan.edges[e].collapsed = size <= resolution;
            plan.edges[e].shared = uses[e].size() > 1;
            if (edge.start == edge.end && uses[e].size() == 1) {
                // A short edge whose ends were sewn together, or a pole that its file did not quite close.
                // Where the trim closes too, it is a small hole.
                plan.edges[e].collapsed =
                    plan.edges[e].collapsed || is_open(edge.curve) ||
                    (size <= plan.limits.distance / 8 && is_open(trim_of(part, uses[e][0]).curve));
            }
            if (plan.edges[e].collapsed) vertices.join(edge.start, edge.end);
        }
        plan.vertices.resize(part.vertices.size());
        for (std::uint32_t v = 0; v < plan.vertices.size(); ++v) plan.vertices[v] = vertices.find(v);
    }

    /// Returns about how many triangles the face will have.
    double probe_face(Item item) {
        const Face& source = model_.parts[item.part].faces[item.index];
        FacePlan& plan = face(item);
        plan.surface.emplace(source.surface);
        const BezierGrid& surface = plan.patches();
        Box box;
        double area = 0;
        plan.trims = plan_trims(source);
        auto planned = plan.trims.begin();
        std::vector<glm::dvec2> polygon;
        polygon.reserve(64);
        for (const Loop& loop : source.loops) {
            polygon.clear();
            for (const Trim& trim : loop) {
                const BezierGrid& curve = planned++->curve;
                std::vector<double> probes = probe_parameters(curve, 12);
                if (trim.reversed) std::reverse(probes.begin(), probes.end());
                for (const double t : probes) polygon.push_back(surface.clamp(curve.point(t)));
            }
            for (std::size_t i = 0; i < polygon.size(); ++i) {
                const glm::dvec2 a = polygon[i] - polygon[0];
                const glm::dvec2 b = polygon[(i + 1) % polygon.size()] - polygon[0];
                area += cross(a, b) / 2;
                box.add({polygon[i], 0});
            }
        }
        const std::array ranges{Interval{box.min.x, box.max.x}, Interval{box.min.y, box.max.y}};
        for (const Interval range : ranges) {
            if (!(range.length() > 1e-13 * std::max(std::abs(range.min), std::abs(range.max)))) return 0;
        }
        const glm::dvec2 counts = plan.grid.emplace(surface, ranges, plan_.parts[item.part].limits).cell_counts();
        return 2 * counts.x * counts.y * std::clamp(area / (ranges[0].length() * ranges[1].length()), 0.05, 1.0);
    }

    void check_size() {
        double total = 0;
        for (std::size_t i = 0; i < faces_.size(); ++i) {
            total +=
                triangles_[i] * static_cast<double>(std::max<std::size_t>(1, plan_.parts[faces_[i].part].instances));
        }
        refuse_above_limit(total, "about ");
        for (const PartPlan& part : plan_.parts) {
            if (part.limits.distance < float_step * reach(part) / 4) {
                throw Error(ErrorCode::limit_exceeded,
                            fmt::format("float32 positions cannot hold a tolerance of {:.3g}; use at least {:.2g}",
                                        plan_.tolerance, 4 * float_step * reach(part) * part.scale));
            }
        }
    }

    void refuse_above_limit(double triangles, const char* about) const {
        const auto limit = static_cast<double>(options_.max_triangles);
        if (triangles <= limit) return;
        throw Error(
            ErrorCode::limit_exceeded,
            fmt::format(
                "the mesh would have {}{:.0f} triangles, and the limit is {}; a tolerance of {:.2g} should fit, "
                "unless it is the angle that needs so many",
                about, triangles, options_.max_triangles, 1.6 * plan_.tolerance * triangles / limit));
    }

    void sample_edge(Item item) {
        PartPlan& part = plan_.parts[item.part];
        EdgePlan& edge = part.edges[item.index];
        const Curve& curve = part.part->edges[item.index].curve;
        std::vector<Neighbour> neighbours;
        for (const EdgeUse use : uses_[item.part][item.index]) {
            const FacePlan& plan = part.faces[use.face];
            if (!plan.grid || plan.grid->flat()) continue;
            std::size_t trim = use.trim;
            for (std::uint32_t loop = 0; loop < use.loop; ++loop) trim += part.part->faces[use.face].loops[loop].size();
            neighbours.push_back({&plan.patches(), &*plan.grid, &plan.trims[trim].curve});
        }
        const double most = static_cast<double>(options_.max_triangles) + 1e3;
        if (curve.points().size() == 2 && !options_.bendable) {
            edge.samples = neighbours.empty() ? CurveSamples{{curve.domain().min, curve.domain().max}}
                                              : sample_curve(BezierGrid(curve), neighbours, part.limits, most);
            return;
        }
        edge.curve.emplace(curve);
        edge.samples = sample_curve(edge.grid(), neighbours, part.limits, most);
    }

    /// Adds the samples that faces asked for, and returns the faces that must be meshed again.
    std::vector<std::size_t> grant(const std::vector<std::size_t>& askers,
                                   const std::vector<std::vector<Node>>& requests) {
        std::vector<std::tuple<std::uint32_t, Node, std::size_t>> wanted;
        for (std::size_t i = 0; i < askers.size(); ++i) {
            const Item asker = faces_[askers[i]];
            for (const Node node : requests[i]) wanted.emplace_back(asker.part, node, askers[i] - asker.index);
        }
        // From the back, so that the indices still to come stay true.
        std::sort(wanted.rbegin(), wanted.rend());
        wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
        std::vector<std::size_t> again;
        for (const auto& [part, node, first_face] : wanted) {
            std::vector<double>& samples = plan_.parts[part].edges[node.edge].samples.parameters;
            samples.insert(samples.begin() + node.index + 1, (samples[node.index] + samples[node.index + 1]) / 2);
            for (const EdgeUse use : uses_[part][node.edge]) again.push_back(first_face + use.face);
        }
        std::sort(again.begin(), again.end());
        again.erase(std::unique(again.begin(), again.end()), again.end());
        return again;
    }

    void mesh_faces() {
        std::vector<std::size_t> pending(faces_.size());
        std::iota(pending.begin(), pending.end(), 0);
        const double work = std::accumulate(triangles_.begin(), triangles_.end(), 1.0);
        for (int round = 1; !pending.empty(); ++round) {
            // The largest first, so that no thread is left with one at the end.
            std::stable_sort(pending.begin(), pending.end(),
                             [&](auto a, auto b) { return triangles_[a] > triangles_[b]; });
            const FaceMeshing meshing{round < most_rounds, options_.bendable, options_.max_triangles, &meter_};
            std::vector<std::vector<Node>> requests(pending.size());
            parallel_for(pending.size(), options_.threads, [&](std::size_t i) {
                requests[i] = try_face(faces_[pending[i]], meshing);
                meter_.advance(round == 1 ? 0.7 * triangles_[pending[i]] / work : 0);
            });
            pending = grant(pending, requests);
        }
        double total = 0;
        for (const Item item : faces_)
            total += static_cast<double>(face(item).triangle_count() * plan_.parts[item.part].instances);
        refuse_above_limit(total, "");
    }

    std::vector<Node> try_face(Item item, const FaceMeshing& meshing) {
        FacePlan& plan = face(item);
        const Face& source = model_.parts[item.part].faces[item.index];
        if (plan.trims.empty()) plan.trims = plan_trims(source);
        plan.failure.clear();
        std::vector<Node> requests;
        try {
            requests = mesh_face(plan_.parts[item.part], source, plan, meshing);
        } catch (const Error& error) {
            if (error.code() != ErrorCode::bad_topology) throw;
            plan.failure = error.what();
            plan.triangles.clear();
            plan.settled = {};
        }
        // Trims outweigh a coarse mesh, and few faces are meshed twice.
        if (requests.empty() && !options_.bendable) {
            plan.trims = std::vector<TrimPlan>();
            plan.boundary = std::vector<BoundarySide>();
        }
        return requests;
    }

    const Model& model_;
    const PlanOptions& options_;
    ProgressMeter& meter_;
    Plan plan_;
    std::vector<std::vector<std::vector<EdgeUse>>> uses_;
    std::vector<Item> faces_;
    std::vector<Item> edges_;
    std::vector<double> triangles_;
};

}  // namespace

Node PartPlan::node(std::uint32_t edge, std::size_t sample) const {
    const Edge& source = part->edges[edge];
    if (sample == 0 || edges[edge].collapsed) return {Node::vertex, vertices[source.start]};
    if (sample + 1 == edges[edge].samples.parameters.size()) return {Node::vertex, vertices[source.end]};
    return {edge, static_cast<std::uint32_t>(sample)};
}

Plan plan_model(const Model& model, const PlanOptions& options, ProgressMeter& meter) {
    if (!(options.tolerance >= 0 && std::isfinite(options.tolerance))) {
        throw Error(ErrorCode::invalid_argument,
                    fmt::format("the tolerance must be positive, not {}", options.tolerance));
    }
    if (!(options.angle > 0 && options.angle <= 180)) {
        throw Error(ErrorCode::invalid_argument,
                    fmt::format("the angle must be above 0 and at most 180, not {}", options.angle));
    }
    if (options.cells_per_span < 0)
        throw Error(ErrorCode::invalid_argument, "the number of cells in a span is negative");
    // Beyond a third of a turn, a closed edge would have no area.
    PlanOptions held = options;
    held.angle = std::min(options.angle, 120.0);
    return Planner(model, held, meter).run();
}

}  // namespace knotwork
