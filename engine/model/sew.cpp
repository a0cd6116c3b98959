// Sewing joins faces that came with edges of their own, as in IGES and OBJ, so that their mesh has no cracks. Free
// vertices that are within the tolerance become one, the closest first. A free edge is cut wherever others end on it,
// which deals with T-junctions. Two free edges that then have the same ends, and stay within the tolerance of each
// other, become one edge, and the trim of the one that goes is fitted again at the pace of the one that stays.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/box_tree.hpp"
#include "base/flattened.hpp"
#include "base/parallel.hpp"
#include "knotwork/error.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"
#include "model/planar.hpp"
#include "model/topology.hpp"
#include "patches/project.hpp"

namespace knotwork {
namespace {

constexpr std::array probe_shares{0.1, 0.5, 0.3, 0.7, 0.9};
/// As a share of a curve's size: more than the rounding of a distance to its chord.
constexpr double hull_rounding = 1e-12;
/// Among more edges than this between the same two places, only those that are near each other are compared.
constexpr std::size_t most_compared_edges = 8;

/// Finds which of some points lie near a curve, even a long and slanting one.
class PointFinder {
public:
    explicit PointFinder(std::vector<glm::dvec3> points)
        : points_(std::move(points)), tree_(BoxTree::of(points_.size(), [&](std::size_t i) {
              return Box{points_[i] - points_[0], points_[i] - points_[0]};
          })) {}

    /// Visits the index of each point that is within `margin` of the convex hull of `hull`, and of some others.
    template <class Visit>
    void visit_near(std::span<const glm::dvec3> hull, double margin, const Visit& visit) const {
        if (points_.empty()) return;
        const glm::dvec3 from = hull.front() - points_[0];
        const glm::dvec3 to = hull.back() - points_[0];
        Box box;
        double bulge = 0;
        for (const glm::dvec3& point : hull) {
            box.add(point - points_[0]);
            if (hull.size() > 2) bulge = std::max(bulge, distance_to_segment(point - points_[0], from, to));
        }
        const FloatBox reach = FloatBox::around({box.min - margin, box.max + margin});
        const auto distance_to = [&](const FloatBox& other) {
            if (!other.meets(reach)) return double{INFINITY};
            const Box exact{other.min, other.max};
            return hull.size() == 1 ? 0 : distance_to_segment(exact.centre(), from, to) - exact.diagonal() / 2 - bulge;
        };
        tree_.search(distance_to, margin + hull_rounding * box.diagonal(), visit);
    }

private:
    std::vector<glm::dvec3> points_;  ///< The tree counts from the first, to save float32's digits.
    BoxTree tree_;
};

class Sewing {
public:
    /// The closest first, so that a short edge finds its partner before a wide tolerance takes it for a point.
    static void run(Part& part, double tolerance, int threads, ProgressMeter& meter) {
        std::vector<std::uint32_t> joined_faces;
        for (const double share : {0.005, 0.07, 1.0})
            Sewing(part, share * tolerance, share < 0.01, joined_faces, threads, meter).pass();
        drop_unused(part);
        orient_shells(part, joined_faces, false, threads, meter);
    }

private:
    Sewing(Part& part, double tolerance, bool closes_slivers, std::vector<std::uint32_t>& joined_faces, int threads,
           ProgressMeter& meter)
        : part_(part),
          tolerance_(tolerance),
          closes_slivers_(closes_slivers),
          joined_faces_(joined_faces),
          threads_(threads),
          meter_(meter) {}

    void pass() {
        find_free_edges();
        if (free_.empty()) return;
        group_vertices();
        join_edges();
        if (split_at_junctions()) join_edges();
        // Only where something was joined: the small features of an open sheet stay as they are.
        for (Edge& edge : part_.edges) {
            for (std::uint32_t* vertex : {&edge.start, &edge.end}) {
                if (joined_groups_.contains(group_of_[*vertex])) *vertex = group_of_[*vertex];
            }
        }
    }

    bool is_closed(const Edge& edge) const { return group_of_[edge.start] == group_of_[edge.end]; }

    void find_free_edges() {
        meter_.advance(0);
        uses_ = edge_uses(part_);
        free_.clear();
        for (std::uint32_t e = 0; e < uses_.size(); ++e) {
            const Edge& edge = part_.edges[e];
            if (uses_[e].size() != 1) continue;
            const bool closed = group_of_.empty() ? edge.start == edge.end : is_closed(edge);
            if (!closed || edge.curve.control_box().diagonal() > 2 * tolerance_) free_.push_back(e);
        }
    }

    /// The ends of the free edges, in rising order.
    struct FreeVertices {
        std::vector<std::uint32_t> indices;
        PointFinder finder;
    };

    FreeVertices free_vertices() const {
        std::vector<char> is_free(part_.vertices.size());
        for (const std::uint32_t e : free_) is_free[part_.edges[e].start] = is_free[part_.edges[e].end] = 1;
        std::vector<std::uint32_t> indices;
        std::vector<glm::dvec3> points;
        for (std::uint32_t v = 0; v < is_free.size(); ++v) {
            if (is_free[v] == 0) continue;
            indices.push_back(v);
            points.push_back(part_.vertices[v]);
        }
        return {std::move(indices), PointFinder(std::move(points))};
    }

    void group_vertices() {
        const FreeVertices free = free_vertices();
        DisjointSets sets(part_.vertices.size());
        for (const std::uint32_t v : free.indices) {
            meter_.poll(steps_++, 64);
            const glm::dvec3& point = part_.vertices[v];
            free.finder.visit_near({&point, 1}, tolerance_, [&](std::uint32_t i) {
                if (glm::distance(point, part_.vertices[free.indices[i]]) <= tolerance_) sets.join(v, free.indices[i]);
            });
        }
        for (std::uint32_t v = 0; v < part_.vertices.size(); ++v) group_of_.push_back(sets.find(v));
        // The ends of a pole are one vertex whether or not anything is joined there.
        for (const std::uint32_t e : free_) {
            if (closes_slivers_ && part_.edges[e].curve.control_box().diagonal() <= tolerance_)
                joined_groups_.insert(group_of_[part_.edges[e].start]);
        }
    }

    /// How far `from` strays from `to`, or some value above the tolerance.
    double gap(const BezierGrid& from, const BezierGrid& to) const {
        // Mostly both faces were given the same curve, one way round or the other, and nothing need be searched for.
        for (const bool backwards : {false, true}) {
            const auto coincides = [&](double share) {
                return glm::distance(from.point(from.u().domain().at(share)),
                                     to.point(to.u().domain().at(backwards ? 1 - share : share))) <=
                       std::min(tolerance_, 1e-8 * from.size());
            };
            if (std::ranges::all_of(probe_shares, coincides)) return 0;
        }
        double widest = 0;
        for (const double share : probe_shares) {
            const glm::dvec3 point = from.point(from.u().domain().at(share));
            widest = std::max(widest, glm::distance(point, to.point(nearest_parameter(to, point, to.u().domain()))));
            if (widest > tolerance_) break;
        }
        return widest;
    }

    void join_edges() {
        find_free_edges();
        std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<std::uint32_t>> between;
        for (const std::uint32_t e : free_)
            between[std::minmax(group_of_[part_.edges[e].start], group_of_[part_.edges[e].end])].push_back(e);
        std::vector<std::vector<std::uint32_t>> rivals;
        for (auto& [ends, edges] : between) {
            if (edges.size() > 1) rivals.push_back(std::move(edges));
        }
        // Each of these changes only the trims of its own edges.
        parallel_for(rivals.size(), threads_, [&](std::size_t i) { rivals[i] = join_closest(rivals[i]); });
        for (const std::uint32_t gone : Flattened(rivals)) {
            joined_faces_.push_back(uses_[gone][0].face);
            joined_groups_.insert({group_of_[part_.edges[gone].start], group_of_[part_.edges[gone].end]});
        }
    }

    /// A face, and its surface.
    using KnownSurface = std::optional<std::pair<std::uint32_t, BezierGrid>>;

    /// Whether two edges are close because their face is narrow, rather than because it wraps round.
    bool bound_a_sliver(std::uint32_t a, std::uint32_t b, KnownSurface& known) const {
        if (uses_[a][0].face != uses_[b][0].face) return false;
        const auto middle = [&](std::uint32_t edge) {
            const Curve& trim = trim_of(part_, uses_[edge][0]).curve;
            return glm::dvec2(trim.point(trim.domain().at(0.5)));
        };
        if (!known || known->first != uses_[a][0].face)
            known.emplace(uses_[a][0].face, BezierGrid(part_.faces[uses_[a][0].face].surface));
        const BezierGrid& surface = known->second;
        return glm::distance(surface.point((middle(a) + middle(b)) / 2.0), surface.point(middle(a))) <= 2 * tolerance_;
    }

    /// Returns the edges that are no longer used.
    std::vector<std::uint32_t> join_closest(const std::vector<std::uint32_t>& edges) {
        meter_.advance(0);
        std::vector<BezierGrid> curves;
        curves.reserve(edges.size());
        for (const std::uint32_t e : edges) curves.emplace_back(part_.edges[e].curve);
        std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
        KnownSurface known;
        std::size_t compared = 0;
        const auto compare = [&](std::size_t a, std::size_t b) {
            meter_.poll(compared++, 64);
            if (a >= b || (!closes_slivers_ && bound_a_sliver(edges[a], edges[b], known))) return;
            double width = gap(curves[a], curves[b]);
            if (width <= tolerance_) width = std::max(width, gap(curves[b], curves[a]));
            if (width <= tolerance_) pairs.emplace_back(width, a, b);
        };
        if (edges.size() <= most_compared_edges) {
            for (std::size_t b = 0; b < edges.size(); ++b) {
                for (std::size_t a = 0; a < b; ++a) compare(a, b);
            }
        } else {
            std::vector<glm::dvec3> middles;
            middles.reserve(curves.size());
            for (const BezierGrid& curve : curves) middles.push_back(curve.point(curve.u().domain().at(0.5)));
            const PointFinder finder(std::move(middles));
            for (std::size_t b = 0; b < edges.size(); ++b)
                finder.visit_near(part_.edges[edges[b]].curve.points(), tolerance_,
                                  [&](std::uint32_t a) { compare(a, b); });
        }
        std::sort(pairs.begin(), pairs.end());
        std::vector<bool> taken(edges.size());
        std::vector<std::uint32_t> gone;
        for (const auto& [width, a, b] : pairs) {
            if (taken[a] || taken[b]) continue;
            taken[a] = taken[b] = true;
            move_trim(edges[b], curves[b], edges[a], curves[a], width);
            gone.push_back(edges[b]);
        }
        return gone;
    }

    bool opposed(const Edge& edge, const BezierGrid& curve, const Edge& kept, const BezierGrid& kept_curve) const {
        if (!is_closed(edge)) return group_of_[edge.start] != group_of_[kept.start];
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
                const double reach = (is_closed(part_.edges[to]) ? 0.7 : 1) * own.length();
                const Interval range{std::max(own.min, in_step(t) - reach), std::min(own.max, in_step(t) + reach)};
                return on_surface.point(nearest_parameter(curve, kept.point(t), range));
            };
            trim.curve =
                fit_curve(follow, kept.u().breaks, std::max(precision, 1e-6 * kept.size()),
                          [&](const glm::dvec3& a, const glm::dvec3& b) { return separation_on(surface, a, b); });
        }
        trim.edge = to;
        trim.reversed = trim.reversed != backwards;
    }

    /// The free vertices that lie along an edge, in its order.
    std::vector<std::pair<double, std::uint32_t>> junctions(const Edge& edge, const FreeVertices& free) const {
        std::optional<BezierGrid> curve;
        const Interval domain = edge.curve.domain();
        const Interval inner{domain.at(1e-9), domain.at(1 - 1e-9)};
        std::vector<std::pair<double, std::uint32_t>> found;
        free.finder.visit_near(edge.curve.points(), tolerance_, [&](std::uint32_t i) {
            const std::uint32_t v = free.indices[i];
            if (group_of_[v] == group_of_[edge.start] || group_of_[v] == group_of_[edge.end]) return;
            if (!curve) curve.emplace(edge.curve);
            const glm::dvec3& point = part_.vertices[v];
            const double t = nearest_parameter(*curve, point, domain);
            if (inner.contains(t) && glm::distance(point, curve->point(t)) <= tolerance_) found.emplace_back(t, v);
        });
        std::sort(found.begin(), found.end());
        const auto same = [&](const auto& a, const auto& b) {
            return b.first - a.first <= 1e-9 * domain.length() || group_of_[a.second] == group_of_[b.second];
        };
        found.erase(std::unique(found.begin(), found.end(), same), found.end());
        return found;
    }

    /// Cuts free edges where others end on them. Returns whether it cut any.
    bool split_at_junctions() {
        find_free_edges();
        const FreeVertices free = free_vertices();
        // From the back of each loop, so that the places of the trims still to come stay true.
        std::stable_sort(free_.begin(), free_.end(),
                         [&](auto a, auto b) { return uses_[a][0].trim > uses_[b][0].trim; });
        const std::size_t edges_before = part_.edges.size();
        for (const std::uint32_t e : free_) {
            meter_.poll(steps_++, 64);
            std::vector<std::pair<double, std::uint32_t>> cuts = junctions(part_.edges[e], free);
            if (cuts.empty()) continue;
            const Edge edge = part_.edges[e];
            for (auto& [t, vertex] : cuts) {
                group_of_.push_back(group_of_[vertex]);
                vertex = static_cast<std::uint32_t>(part_.vertices.size());
                part_.vertices.push_back(edge.curve.point(t));
            }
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
    bool closes_slivers_;
    std::vector<std::uint32_t>& joined_faces_;
    int threads_;
    ProgressMeter& meter_;
    std::size_t steps_ = 0;
    std::vector<std::vector<EdgeUse>> uses_;
    std::vector<std::uint32_t> free_;
    std::vector<std::uint32_t> group_of_;  ///< For each vertex, the first of those that are within reach of each other.
    std::set<std::uint32_t> joined_groups_;
};

}  // namespace

void sew(Part& part, double tolerance) {
    if (!(tolerance >= 0 && std::isfinite(tolerance))) {
        throw Error(ErrorCode::invalid_argument, "the sewing tolerance must be finite and not negative");
    }
    validate(part, 0);
    ProgressMeter silent({});
    sew(part, tolerance, 1, silent);
}

void sew(Part& part, double tolerance, int threads, ProgressMeter& meter) {
    Sewing::run(part, tolerance, threads, meter);
}

}  // namespace knotwork
