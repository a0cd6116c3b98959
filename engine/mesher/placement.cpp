#include "mesher/placement.hpp"

#include "model/planar.hpp"

namespace knotwork {
namespace {

/// A gap that is this share of the limit at a side's ends or middle is looked at in more places.
constexpr double notable_gap = 0.05;
constexpr int gap_steps = 8;

/// GCC 12 drops a conversion to float and back when it vectorises one, so each goes through memory.
glm::dvec3 rounded(glm::dvec3 point) {
    for (int axis = 0; axis < 3; ++axis) {
        const volatile auto narrow = static_cast<float>(point[axis]);
        point[axis] = narrow;
    }
    return point;
}

}  // namespace

void place_vertices(const FaceJob& job, const FaceTriangles& mesh, std::vector<PlacedVertex>& placed) {
    const BezierGrid& surface = job.patches();
    const bool flat = job.surface.grid && job.surface.grid->flat();
    placed.reserve(mesh.nodes.size());
    for (std::size_t v = placed.size(); v < mesh.nodes.size(); ++v) {
        const Jet jet = surface.jet(mesh.parameters[v]);
        const glm::dvec3& exact = mesh.nodes[v].shared() ? job.part.exact_position(mesh.nodes[v]) : jet.point;
        const glm::dvec3& position = mesh.nodes[v].shared() ? job.part.position(mesh.nodes[v]) : jet.point;
        placed.push_back({rounded(position - job.part.origin),
                          flat && v > 0 ? placed[0].normal : surface.normal(mesh.parameters[v], jet),
                          glm::distance(exact, jet.point), position == exact ? 0 : glm::distance(exact, position)});
    }
}

std::vector<FaceErrors> measure_boundary(FaceJob& job, std::span<const BoundarySide> sides,
                                         std::span<const PlacedVertex> placed, FaceUse use) {
    std::vector<FaceErrors> errors;
    errors.reserve(sides.size());
    for (const BoundarySide& side : sides) {
        const glm::dvec3 from = job.part.origin + placed[side.from].position;
        const glm::dvec3 to = job.part.origin + placed[side.to].position;
        const double at_ends = std::max(placed[side.from].gap, placed[side.to].gap);
        const double nudge = std::max(placed[side.from].nudge, placed[side.to].nudge);
        FaceErrors& found = errors.emplace_back(FaceErrors{nudge, at_ends + nudge, at_ends});
        if (side.trim == BoundarySide::no_trim) continue;
        const EdgePlan& edge = job.edge_of(side);
        const CurvePiece& piece = edge.samples.pieces[side.sample];
        const glm::dvec3 middle = job.patches().point(job.on_trim(side, 0.5));
        found.gap = std::max(found.gap, glm::distance(middle, edge.collapsed ? from : piece.middle));
        if (edge.collapsed) {
            found.whole = found.gap + nudge;
            continue;
        }
        found.own = piece.error + nudge;
        if (found.gap <= notable_gap * job.limits.distance) {
            // The chord's error peaks at or near the middle, and the gap may add to it there or take from it.
            const double more = distance_to_segment(middle, from, to) - distance_to_segment(piece.middle, from, to);
            found.whole = std::max({found.whole, found.own, found.own + more});
        } else {
            const Curve& curve = job.part.part->edges[job.trims[side.trim].trim->edge].curve;
            const Interval range{edge.samples.parameters[side.sample], edge.samples.parameters[side.sample + 1]};
            found.whole = std::max(found.whole, found.own);
            for (int i = 1; i < gap_steps; ++i) {
                const double t = range.at(static_cast<double>(i) / gap_steps);
                const glm::dvec3 on_face = job.patches().point(glm::dvec2(job.trims[side.trim].curve.point(t)));
                found.whole = std::max(found.whole, distance_to_segment(on_face, from, to));
                found.gap = std::max(found.gap, glm::distance(on_face, curve.point(t)));
            }
        }
        const bool can_make_up = job.limits.distance_beside(found.gap) < job.limits.distance;
        const bool is_far = found.own > job.limits.distance ||
                            (can_make_up && found.whole > job.part.limits.distance + job.part.rounding);
        const bool is_long =
            glm::distance(from, to) > job.limits.longest_edge && found.gap < job.limits.longest_edge / 2;
        if (use == FaceUse::as_they_are && (is_far || is_long)) job.ask(side);
    }
    return errors;
}

}  // namespace knotwork
