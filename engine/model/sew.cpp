#include <cmath>
#include <map>

#include "knotwork/error.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"
#include "model/topology.hpp"
#include "patches/project.hpp"

namespace knotwork {
namespace {

/// Vertices sorted along a direction that models seldom line up with, so that neighbours are found by a short scan.
class VertexSweep {
public:
    VertexSweep(const Part& part, std::span<const std::uint32_t> edges) {
        for (const std::uint32_t e : edges) {
            for (const std::uint32_t v : {part.edges[e].start, part.edges[e].end})
                sorted_.emplace_back(key(part.vertices[v]), v);
        }
        std::sort(sorted_.begin(), sorted_.end());
        sorted_.erase(std::unique(sorted_.begin(), sorted_.end()), sorted_.end());
    }

    /// Holds every vertex within `margin` of `box`, and some others.
    std::span<const std::pair<double, std::uint32_t>> near(const Box& box, double margin) const {
        return {std::lower_bound(sorted_.begin(), sorted_.end(), std::pair(key(box.min) - margin, 0U)),
                std::upper_bound(sorted_.begin(), sorted_.end(), std::pair(key(box.max) + margin, ~0U))};
    }

    const auto& all() const { return sorted_; }

private:
    static double key(const glm::dvec3& point) { return glm::dot(point, glm::dvec3(0.4364, 0.5455, 0.7155)); }

    std::vector<std::pair<double, std::uint32_t>> sorted_;
};

class Sewing {
public:
    Sewing(Part& part, double tolerance) : part_(part), tolerance_(tolerance) {}

    void run() {
        find_free_edges();
        if (free_.empty()) return;
        weld_vertices();
        join_edges();
        if (split_at_junctions()) join_edges();
        drop_unused(part_);
        orient_shells(part_, joined_faces_, tolerance_, false);
    }

private:
    void find_free_edges() {
        uses_ = edge_uses(part_);
        free_.clear();
        for (std::uint32_t e = 0; e < uses_.size(); ++e) {
            const Edge& edge = part_.edges[e];
            const bool is_point = edge.start == edge.end && edge.curve.control_box().diagonal() <= 2 * tolerance_;
            if (uses_[e].size() == 1 && !is_point) free_.push_back(e);
        }
    }

    void weld_vertices() {
        const VertexSweep sweep(part_, free_);
        DisjointSets sets(part_.vertices.size());
        for (const auto& [key, v] : sweep.all()) {
            const glm::dvec3& point = part_.vertices[v];
            for (const auto& [other_key, other] : sweep.near({point, point}, tolerance_)) {
                if (glm::distance(point, part_.vertices[other]) <= tolerance_) sets.join(v, other);
            }
        }
        for (Edge& edge : part_.edges) {
            edge.start = sets.find(edge.start);
            edge.end = sets.find(edge.end);
        }
    }

    /// How far `from` strays from `to`, or some value above the tolerance.
    double gap(const BezierGrid& from, const BezierGrid& to) const {
        double widest = 0;
        for (const double share : {0.5, 0.1, 0.3, 0.7, 0.9}) {
            const glm::dvec3 point = from.point(from.u().domain().at(share));
            widest = std::max(widest, glm::distance(point, to.point(nearest_parameter(to, point, to.u().domain()))));
            if (widest > tolerance_) break;
        }
        return widest;
    }

    void join_edges() {
        find_free_edges();
        std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<std::uint32_t>> between;
        for (const std::uint32_t e : free_) between[std::minmax(part_.edges[e].start, part_.edges[e].end)].push_back(e);
        for (const auto& [ends, edges] : between) {
            if (edges.size() > 1) join_closest(edges);
        }
    }

    void join_closest(const std::vector<std::uint32_t>& edges) {
        std::vector<BezierGrid> curves;
        curves.reserve(edges.size());
        for (const std::uint32_t e : edges) curves.emplace_back(part_.edges[e].curve);
        std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
        for (std::size_t a = 0; a < edges.size(); ++a) {
            for (std::size_t b = a + 1; b < edges.size(); ++b) {
                double width = gap(curves[a], curves[b]);
                if (width <= tolerance_) width = std::max(width, gap(curves[b], curves[a]));
                if (width <= tolerance_) pairs.emplace_back(width, a, b);
            }
        }
        std::sort(pairs.begin(), pairs.end());
        std::vector<bool> taken(edges.size());
        for (const auto& [width, a, b] : pairs) {
            if (taken[a] || taken[b]) continue;
            taken[a] = taken[b] = true;
            move_trim(edges[b], curves[b], edges[a], curves[a], width);
        }
    }

    bool opposed(const Edge& edge, const BezierGrid& curve, const Edge& kept, const BezierGrid& kept_curve) const {
        if (edge.start != edge.end) return edge.start != kept.start;
        const auto place = [&](double share) {
            return nearest_parameter(curve, kept_curve.point(kept.curve.domain().at(share)), edge.curve.domain());
        };
        return place(0.3) > place(0.7);
    }

    /// Makes the trim of edge `from` a trim of edge `to`, which may run the other way and at another pace.
    void move_trim(std::uint32_t from, const BezierGrid& curve, std::uint32_t to, const BezierGrid& kept,
                   double width) {
        const EdgeUse use = uses_[from].front();
        Trim& trim = trim_of(part_, use);
        const bool backwards = opposed(part_.edges[from], curve, part_.edges[to], kept);
        const Interval own = curve.u().domain();
        const Interval domain = kept.u().domain();
        const auto in_step = [&](double t) {
            const double share = (t - domain.min) / domain.length();
            return own.at(backwards ? 1 - share : share);
        };
        const double precision = std::max(width, 1e-7 * kept.size());
        const std::array shares{0.07, 0.19, 0.33, 0.47, 0.61, 0.79, 0.94};
        if (std::all_of(shares.begin(), shares.end(), [&](double share) {
                return glm::distance(kept.point(domain.at(share)), curve.point(in_step(domain.at(share)))) <=
                       2 * precision;
            })) {
            trim.curve = reparameterise(backwards ? reverse(trim.curve) : trim.curve, domain);
        } else {
            const BezierGrid surface(part_.faces[use.face].surface);
            const BezierGrid on_surface(trim.curve);
            const auto follow = [&](double t) {
                if (t == domain.min || t == domain.max) return on_surface.point(in_step(t));
                // On a closed edge, the two ends must not be mistaken for each other.
                const double reach = (part_.edges[to].start == part_.edges[to].end ? 0.7 : 1) * own.length();
                const Interval range{std::max(own.min, in_step(t) - reach), std::min(own.max, in_step(t) + reach)};
                return on_surface.point(nearest_parameter(curve, kept.point(t), range));
            };
            trim.curve =
                fit_curve(follow, kept.u().breaks, std::max(precision, 1e-6 * kept.size()),
                          [&](const glm::dvec3& a, const glm::dvec3& b) { return separation_on(surface, a, b); });
        }
        trim.edge = to;
        trim.reversed = trim.reversed != backwards;
        joined_faces_.push_back(use.face);
    }

    /// The free vertices that lie along an edge, in its order.
    std::vector<std::pair<double, std::uint32_t>> junctions(const Edge& edge, const VertexSweep& sweep) const {
        const Box box = edge.curve.control_box();
        const BezierGrid curve(edge.curve);
        const Interval domain = edge.curve.domain();
        const Interval inner{domain.at(1e-9), domain.at(1 - 1e-9)};
        std::vector<std::pair<double, std::uint32_t>> found;
        for (const auto& [key, v] : sweep.near(box, tolerance_)) {
            const glm::dvec3& point = part_.vertices[v];
            if (v == edge.start || v == edge.end ||
                glm::distance(point, glm::clamp(point, box.min, box.max)) > tolerance_)
                continue;
            const double t = nearest_parameter(curve, point, domain);
            if (inner.contains(t) && glm::distance(point, curve.point(t)) <= tolerance_) found.emplace_back(t, v);
        }
        std::sort(found.begin(), found.end());
        const auto same = [&](const auto& a, const auto& b) { return b.first - a.first <= 1e-9 * domain.length(); };
        found.erase(std::unique(found.begin(), found.end(), same), found.end());
        return found;
    }

    /// Cuts free edges where others end on them. Returns whether it cut any.
    bool split_at_junctions() {
        find_free_edges();
        const VertexSweep sweep(part_, free_);
        // From the back of each loop, so that the places of the trims still to come stay true.
        std::stable_sort(free_.begin(), free_.end(),
                         [&](auto a, auto b) { return uses_[a][0].trim > uses_[b][0].trim; });
        const std::size_t edges_before = part_.edges.size();
        for (const std::uint32_t e : free_) {
            std::vector<std::pair<double, std::uint32_t>> cuts = junctions(part_.edges[e], sweep);
            if (cuts.empty()) continue;
            const Edge edge = part_.edges[e];
            cuts.insert(cuts.begin(), {edge.curve.domain().min, edge.start});
            cuts.emplace_back(edge.curve.domain().max, edge.end);
            const EdgeUse use = uses_[e].front();
            Loop& loop = part_.faces[use.face].loops[use.loop];
            const Trim& whole = loop[use.trim];
            Loop pieces;
            for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
                const Interval range{cuts[i].first, cuts[i + 1].first};
                pieces.push_back({subrange(whole.curve, range), static_cast<std::uint32_t>(part_.edges.size()), false});
                part_.edges.push_back({subrange(edge.curve, range), cuts[i].second, cuts[i + 1].second});
            }
            if (whole.reversed) reverse_loop(pieces);
            loop.insert(loop.erase(loop.begin() + use.trim), pieces.begin(), pieces.end());
        }
        return part_.edges.size() > edges_before;
    }

    Part& part_;
    double tolerance_;
    std::vector<std::vector<EdgeUse>> uses_;
    std::vector<std::uint32_t> free_;
    std::vector<std::uint32_t> joined_faces_;
};

}  // namespace

void sew(Part& part, double tolerance) {
    if (!(tolerance >= 0 && std::isfinite(tolerance))) {
        throw Error(ErrorCode::invalid_argument, "the sewing tolerance must be finite and not negative");
    }
    validate(part, 0);
    Sewing(part, tolerance).run();
}

}  // namespace knotwork
