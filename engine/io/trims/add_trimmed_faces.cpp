// Loops are cut where they meet. An arc between cuts bounds the face if just one of its sides is kept.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/box_tree.hpp"
#include "io/text.hpp"
#include "io/trims/trims.hpp"
#include "io/trims/uv_loop.hpp"
#include "knotwork/refine.hpp"
#include "model/planar.hpp"
#include "model/trim_region.hpp"

namespace knotwork::io {
namespace {

/// Files round their trims, so one may pass the border by this share of the domain without being cut there.
constexpr double border_slack = 1e-3;

Outline border_of(const Surface& surface) {
    const Interval u = surface.knots_u().domain();
    const Interval v = surface.knots_v().domain();
    const std::array<glm::dvec3, 5> corners{
        {{u.min, v.min, 0}, {u.max, v.min, 0}, {u.max, v.max, 0}, {u.min, v.max, 0}, {u.min, v.min, 0}}};
    Outline sides;
    for (std::size_t k = 0; k < 4; ++k) sides.push_back(Curve(KnotVector::clamped(1, 2), {corners[k], corners[k + 1]}));
    return sides;
}

Box box_around(const Outline& outline) {
    Box box;
    for (const Curve& curve : outline) {
        const BezierGrid grid(curve);
        for (const double t : probe_parameters(grid, 16)) box.add(grid.point(t));
    }
    return box;
}

FloatBox box_at(glm::dvec2 place) {
    return FloatBox::around({{place, 0}, {place, 0}});
}

class Overlay {
public:
    Overlay(const Surface& surface, const std::vector<TrimLoop>& loops) : loops_(loops) {
        const Outline border = border_of(surface);
        const Box domain = box_around(border);
        const glm::dvec3 slack = border_slack * (domain.max - domain.min);
        Box kept;
        for (const TrimLoop& loop : loops) {
            const Box box = box_around(loop.outline.empty() ? border : loop.outline);
            if (loop.keeps_inside) kept.add(box);
            for (const int axis : {0, 1})
                passes_border_ = passes_border_ || box.min[axis] < domain.min[axis] - slack[axis] ||
                                 box.max[axis] > domain.max[axis] + slack[axis];
        }
        const glm::dvec2 size = glm::min(kept.max - kept.min, domain.max - domain.min);
        scale_ = 1.0 / glm::max(size, 1e-9 * glm::dvec2(domain.max - domain.min));
        for (const TrimLoop& loop : loops) uv_loops_.emplace_back(loop.outline.empty() ? border : loop.outline, scale_);
        if (passes_border_) uv_loops_.emplace_back(border, scale_);
        loop_tree_ = BoxTree::of(loops.size(), [&](std::size_t c) { return uv_loops_[c].box(); });
    }

    /// Returns how many loops bound nothing.
    std::size_t add_faces(Part& part, const Surface& surface) {
        if (loops_.size() == 1 && !passes_border_) {
            add_face(part, surface, loops_[0].outline);
            return 0;
        }
        const std::vector<std::vector<double>> contacts = find_contacts(uv_loops_);
        std::vector<Ring> rings;
        std::vector<Ring> lone_rings;
        std::size_t idle = 0;
        bool all_are_whole = true;
        for (std::size_t c = 0; c < uv_loops_.size(); ++c) {
            const std::size_t first = arcs_.size();
            const bool is_whole = add_arcs(c, contacts[c]);
            const bool is_given = c < loops_.size();
            if (arcs_.size() == first) {
                idle += is_given && !loops_[c].outline.empty() ? 1 : 0;
            } else if (is_whole) {
                if (arcs_[first].from > arcs_[first].to) std::ranges::reverse(std::span(arcs_).subspan(first));
                rings.push_back(ring_of(std::span(arcs_).subspan(first)));
                if (contacts[c].empty()) {
                    // A loop that meets no other need not be chained.
                    lone_rings.push_back(rings.back());
                    arcs_.resize(first);
                }
                rings.back().outline = is_given ? loops_[c].outline : Outline();
            } else {
                all_are_whole = false;
            }
        }
        // Where nothing needs cutting, the file's own curves stand.
        if (!all_are_whole) {
            rings = chained_rings();
            std::ranges::move(lone_rings, std::back_inserter(rings));
        }
        add_rings(part, surface, rings);
        return idle;
    }

private:
    /// It has the face on its left, as it runs from `from` to `to`.
    struct Arc {
        std::size_t uv_loop;
        double from;
        double to;
        glm::dvec2 place;  ///< A point of it, and one of the face that is close to that.
        glm::dvec2 beside;
        int axis;  ///< The one that is most across it there.
    };
    struct Ring {
        Outline outline;
        double area;  ///< Negative for a hole.
        glm::dvec2 beside;
        int axis;
        ExactUvLoop uv_loop;
    };

    glm::dvec2 along(const Arc& arc, double share) const {
        return uv_loops_[arc.uv_loop].point(std::lerp(arc.from, arc.to, share));
    }

    bool is_kept(glm::dvec2 place, int axis) const {
        if (passes_border_ && !uv_loops_.back().encloses(place, axis)) return false;
        std::vector<std::size_t> keeping;
        std::vector<std::size_t> cut;
        loop_tree_.meeting(box_at(place), [&](std::size_t c) {
            if (uv_loops_[c].encloses(place, axis))
                loops_[c].keeps_inside ? keeping.push_back(c) : cut.push_back(loops_[c].owner);
        });
        return std::ranges::count(cut, no_index) == 0 &&
               std::ranges::any_of(keeping, [&](std::size_t c) { return std::ranges::count(cut, c) == 0; });
    }

    /// Nothing unless it bounds the face. Several places vote, since one may be where two loops touch.
    std::optional<Arc> as_boundary(std::size_t c, Interval range) const {
        std::array<std::vector<Arc>, 2> votes;
        int against = 0;
        for (const double share : {0.47, 0.21, 0.83, 0.09, 0.62}) {
            const glm::dvec2 place = uv_loops_[c].point(range.at(share));
            const glm::dvec2 way = uv_loops_[c].point(range.at(share + 1e-5)) - place;
            if (way == glm::dvec2(0)) continue;
            const glm::dvec2 left = 3 * same_place * glm::normalize(glm::dvec2(-way.y, way.x));
            const int axis = std::abs(left.x) > std::abs(left.y) ? 0 : 1;
            const bool on_left = is_kept(place + left, axis);
            if (on_left == is_kept(place - left, axis)) {
                ++against;
            } else {
                votes[on_left ? 0 : 1].push_back(on_left ? Arc{c, range.min, range.max, place, place + left, axis}
                                                         : Arc{c, range.max, range.min, place, place - left, axis});
            }
        }
        const std::vector<Arc>& most = votes[votes[1].size() > votes[0].size() ? 1 : 0];
        return std::ssize(most) > against ? std::optional(most[0]) : std::nullopt;
    }

    bool repeats_another(const Arc& arc) const {
        return std::ranges::any_of(arcs_, [&](const Arc& other) {
            const auto is_shared = [&](double share) {
                return glm::distance(along(arc, share), along(other, share)) < 8 * same_place;
            };
            if (other.uv_loop == arc.uv_loop || !is_shared(0) || !is_shared(1)) return false;
            const ExactUvLoop& uv_loop = uv_loops_[other.uv_loop];
            const glm::dvec2 middle = along(arc, 0.5);
            return uv_loop.encloses(arc.beside, arc.axis) != uv_loop.encloses(2.0 * arc.place - arc.beside, arc.axis) &&
                   glm::distance(middle, along(other, 0.5)) <
                       0.7 * glm::distance(middle, along(arc, 0)) + 8 * same_place;
        });
    }

    /// Returns whether all of the UV loop bounds the face, in one direction.
    bool add_arcs(std::size_t c, std::vector<double> cuts) {
        if (uv_loops_[c].period() == 0) return false;
        const bool meets_others = !cuts.empty();
        if (cuts.empty()) cuts.push_back(0);
        cuts.push_back(cuts[0] + uv_loops_[c].period());
        std::array<std::size_t, 2> counts{};
        for (std::size_t k = 0; k + 1 < cuts.size(); ++k) {
            const std::optional<Arc> arc = as_boundary(c, {cuts[k], cuts[k + 1]});
            if (!arc || (meets_others && repeats_another(*arc))) continue;
            arcs_.push_back(*arc);
            ++counts[arc->from < arc->to ? 0 : 1];
        }
        return std::max(counts[0], counts[1]) + 1 == cuts.size();
    }

    Ring ring_of(std::span<const Arc> arcs) const {
        Outline outline;
        for (const Arc& arc : arcs) {
            Outline piece = uv_loops_[arc.uv_loop].piece({std::min(arc.from, arc.to), std::max(arc.from, arc.to)});
            if (arc.from > arc.to) std::ranges::reverse(piece);
            for (const Curve& curve : piece) outline.push_back(arc.from > arc.to ? reverse(curve) : curve);
        }
        double area = 0;
        const glm::dvec2 origin = along(arcs[0], 0);
        for (const Curve& curve : outline) {
            const BezierGrid grid(curve);
            const std::vector<double> t = probe_parameters(grid, 16);
            const auto at = [&](std::size_t k) { return scale_ * glm::dvec2(grid.point(t[k])) - origin; };
            for (std::size_t k = 0; k + 1 < t.size(); ++k) area += cross(at(k), at(k + 1)) / 2;
        }
        const Arc& longest = *std::ranges::max_element(
            arcs, {}, [&](const Arc& arc) { return glm::distance(along(arc, 0), along(arc, 0.5)); });
        const ExactUvLoop uv_loop(outline, scale_);
        return {std::move(outline), area, longest.beside, longest.axis, uv_loop};
    }

    /// Where several arcs leave one place, the one that turns most to the left keeps to the same piece.
    std::vector<Ring> chained_rings() {
        std::vector<Ring> rings;
        for (auto first = arcs_.begin(), last = first; last != arcs_.end(); ++last) {
            const glm::dvec2 end = along(*last, 1);
            const glm::dvec2 way = end - along(*last, 0.99);
            const auto cost = [&](const Arc& next) {
                const double gap = glm::distance(end, along(next, 0));
                const glm::dvec2 onward = along(next, 0.01) - along(next, 0);
                return gap > 8 * same_place ? std::numbers::pi + gap
                                            : -std::atan2(cross(way, onward), glm::dot(way, onward));
            };
            const auto next = std::ranges::min_element(last + 1, arcs_.end(), {}, cost);
            if (next != arcs_.end() && cost(*next) < cost(*first)) {
                std::iter_swap(next, last + 1);
                continue;
            }
            if (glm::distance(end, along(*first, 0)) > border_slack)
                malformed("its trims run too close to each other to tell what they keep");
            rings.push_back(ring_of({first, last + 1}));
            first = last + 1;
        }
        return rings;
    }

    static void add_rings(Part& part, const Surface& surface, std::vector<Ring>& rings) {
        std::vector<std::vector<Outline>> holes(rings.size());
        const BoxTree tree = BoxTree::of(rings.size(), [&](std::size_t r) { return rings[r].uv_loop.box(); });
        for (const Ring& hole : rings) {
            if (!(hole.area < 0)) continue;
            std::optional<std::size_t> smallest;
            tree.meeting(box_at(hole.beside), [&](std::size_t r) {
                if (rings[r].area > 0 && (!smallest || rings[r].area < rings[*smallest].area) &&
                    rings[r].uv_loop.encloses(hole.beside, hole.axis))
                    smallest = r;
            });
            if (smallest) holes[*smallest].push_back(hole.outline);
        }
        if (std::ranges::none_of(rings, [](const Ring& ring) { return ring.area > 0; }))
            malformed("its trims leave nothing of it");
        for (std::size_t r = 0; r < rings.size(); ++r) {
            if (rings[r].area > 0) add_face(part, surface, rings[r].outline, holes[r]);
        }
    }

    const std::vector<TrimLoop>& loops_;
    bool passes_border_ = false;
    glm::dvec2 scale_{1};
    std::vector<ExactUvLoop> uv_loops_;  ///< One for each loop, and last the border if any loop passes it.
    BoxTree loop_tree_;                  ///< Without that border.
    std::vector<Arc> arcs_;
};

}  // namespace

std::size_t add_trimmed_faces(Part& part, const Surface& surface, std::vector<TrimLoop> loops) {
    const BezierGrid patches(surface);
    for (const TrimLoop& loop : loops) check_outline(patches, loop.outline);
    if (std::ranges::none_of(loops, &TrimLoop::keeps_inside)) loops.push_back({{}, true});
    return Overlay(surface, loops).add_faces(part, surface);
}

}  // namespace knotwork::io
