// Faces that share an edge take their positions from the edge's own curve, and not from their surfaces, which keeps the
// mesh sealed. In real files the two differ by a *gap*. This gives each vertex the position that it will be written
// with, and measures each side of the boundary, keeping the error that is the mesher's apart from the gap that is the
// file's.
#include "mesher/triangulating/placement.hpp"

#include "knotwork/error.hpp"
#include "mesher/triangulating/face_boundary.hpp"
#include "mesher/triangulating/sag.hpp"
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

FaceErrors measure_side(const FaceJob& job, const BoundarySide& side, std::span<const PlacedVertex> placed) {
    const glm::dvec3 from = job.part.origin + placed[side.from].position;
    const glm::dvec3 to = job.part.origin + placed[side.to].position;
    const double at_ends = std::max(placed[side.from].gap, placed[side.to].gap);
    const double nudge = std::max(placed[side.from].nudge, placed[side.to].nudge);
    FaceErrors found{nudge, at_ends + nudge, at_ends};
    if (side.trim == BoundarySide::no_trim) return found;
    const EdgePlan& edge = job.edge_of(side);
    const CurvePiece& piece = edge.samples.pieces[side.sample];
    const glm::dvec3 middle = job.patches().point(job.on_trim(side, 0.5));
    found.gap = std::max(found.gap, glm::distance(middle, edge.collapsed ? from : piece.middle));
    if (edge.collapsed) {
        found.whole = found.gap + nudge;
        return found;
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
    return found;
}

}  // namespace

PlacedVertex place_vertex(const FaceJob& job, glm::dvec2 uv, Node node, const glm::dvec3* known_normal) {
    const Jet jet = job.patches().jet(uv);
    const glm::dvec3& exact = node.shared() ? job.part.exact_position(node) : jet.point;
    const glm::dvec3& position = node.shared() ? job.part.position(node) : jet.point;
    const glm::dvec3 area = glm::cross(jet.du, jet.dv);
    const double least_area = least_regular_area * (glm::dot(jet.du, jet.du) + glm::dot(jet.dv, jet.dv));
    return {rounded(position - job.part.origin),
            known_normal != nullptr ? *known_normal : job.patches().normal(uv, jet),
            glm::distance(exact, jet.point),
            position == exact ? 0 : glm::distance(exact, position),
            jet.point,
            glm::dot(area, area) > least_area * least_area};
}

void place_vertices(const FaceJob& job, MeshedFace& face) {
    const FaceTriangles& mesh = face.mesh;
    std::vector<PlacedVertex>& placed = face.placed;
    const bool flat = job.surface.grid && job.surface.grid->flat();
    placed.reserve(mesh.nodes.size());
    for (std::size_t v = placed.size(); v < mesh.nodes.size(); ++v)
        placed.push_back(
            place_vertex(job, mesh.parameters[v], mesh.nodes[v], flat && v > 0 ? &placed[0].normal : nullptr));
}

std::vector<FaceErrors> place_boundary(const FaceJob& job, MeshedFace& face) {
    face.boundary = trace_boundary(job, face.mesh);
    if (face.boundary.empty()) throw Error(ErrorCode::bad_topology, "it has no boundary");
    place_vertices(job, face);
    std::vector<FaceErrors> errors;
    errors.reserve(face.boundary.size());
    for (const BoundarySide& side : face.boundary)
        face.errors.add(errors.emplace_back(measure_side(job, side, face.placed)));
    return errors;
}

void ask_where_boundary_is_coarse(FaceJob& job, const MeshedFace& face, std::span<const FaceErrors> side_errors) {
    for (std::size_t i = 0; i < side_errors.size(); ++i) {
        const BoundarySide& side = face.boundary[i];
        const FaceErrors& found = side_errors[i];
        if (side.trim == BoundarySide::no_trim || job.edge_of(side).collapsed) continue;
        const bool can_make_up = job.limits.distance_beside(found.gap) < job.limits.distance;
        const bool is_far = found.own > job.limits.distance ||
                            (can_make_up && found.whole > job.part.limits.distance + job.part.rounding);
        const double length = glm::distance(face.placed[side.from].position, face.placed[side.to].position);
        if (is_far || (length > job.limits.longest_edge && found.gap < job.limits.longest_edge / 2)) job.ask(side);
    }
}

void join_near_corners(const FaceJob& job, MeshedFace& face) {
    const double near = job.part.collapsing_length();
    const std::vector<Node>& nodes = face.mesh.nodes;
    const auto are_near = [&](std::uint32_t a, std::uint32_t b, double reach) {
        const glm::dvec3 apart = face.placed[a].position - face.placed[b].position;
        return glm::dot(apart, apart) <= reach * reach;
    };
    std::optional<DisjointSets> groups;
    for (const glm::uvec3& t : face.mesh.triangles) {
        for (int i = 0; i < 3; ++i) {
            if (!are_near(t[i], t[(i + 1) % 3], near) || nodes[t[i]] == nodes[t[(i + 1) % 3]]) continue;
            if (!groups) groups.emplace(nodes.size());
            groups->join(t[i], t[(i + 1) % 3]);
        }
    }
    if (!groups) return;
    // Copies on a crease move together. A group goes to its first vertex, which is a shared one if any is.
    for (std::uint32_t v = 0; v < nodes.size(); ++v) {
        if (!nodes[v].shared()) groups->join(v, nodes[v].index);
    }
    for (std::uint32_t v = 0; v < nodes.size(); ++v) {
        const std::uint32_t first = groups->find(v);
        if (!nodes[v].shared() && are_near(v, first, 2 * near)) face.placed[v].position = face.placed[first].position;
    }
}

}  // namespace knotwork
