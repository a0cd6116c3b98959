// The face's boundary becomes the constraints of a Delaunay triangulation, and winding numbers say which triangles are
// inside. The grid's points are added, and refinement adds more.
// Chords of trims that are close together may cross, though the trims do not. The face then asks for more samples, for
// as long as the planner allows. If they still cross, both chords are cut at the crossing, and slivers with no area
// keep the face joined to its neighbours, which know nothing of the cut.
#include "mesher/triangulating/face_triangulator.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "base/assertion.hpp"
#include "knotwork/error.hpp"
#include "mesher/triangulating/face_boundary.hpp"
#include "mesher/triangulating/grid_points.hpp"
#include "mesher/triangulating/refinement.hpp"

namespace knotwork {
namespace {

/// Room is reserved for no more of the grid's points than this, since on a finer grid most are in accepted cells.
constexpr double most_reserved_points = 200;
/// A trim that strays from its chord by less than this share of the chord's length is straight, and a sample would not
/// move it.
constexpr double least_bulge = 1e-4;
/// In the triangulation's integers: how far rounding to those may seem to move a point off a line.
constexpr double rounding_units = 4;
/// A round with no more points cannot flip enough to matter, and in order, its walks are shorter.
constexpr std::size_t longest_round_in_order = 128;
/// Fewer than this on a flat face are left to `untangle`, which mends them with no new vertex.
constexpr std::size_t fewest_slivers = 64;

}  // namespace

FaceTriangulator::FaceTriangulator(FaceJob& job, MeshedFace& face)
    : job_(job),
      face_(face),
      grid_(*job.surface.grid),
      layout_(grid_, 2 * listed_.nodes.size() +
                         static_cast<std::size_t>(std::min(
                             most_reserved_points, (grid_.cell_counts().x - 1) * (grid_.cell_counts().y - 1)))) {
    std::vector<Triangulation::Point> points(listed_.nodes.size());
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = layout_.to_point(listed_.parameters[i]);
    vertex_of_.assign(points.size(), 0);
    own_.reserve(layout_.parameters.capacity());
    own_.resize(Triangulation::first_vertex);
    if (job_.face.loops.size() == 1 && mesh_.fill_convex(points)) {
        for (std::size_t i = 0; i < points.size(); ++i)
            note_vertex(i, Triangulation::first_vertex + static_cast<int>(i));
    } else {
        insert_boundary(points);
        constrain_boundary();
        if (job_.has_asked()) return;
        mesh_.classify();
        if (job_.may_ask) ask_around_stray_holes();
    }
    if (!has_inner_points()) return;
    for (const BoundarySide& side : boundary_) {
        boundary_in_cells_.push_back(
            {layout_.to_cells(mesh_.point(vertex_of_[side.from])), layout_.to_cells(mesh_.point(vertex_of_[side.to]))});
    }
    crowded_ = crowded_points(boundary_in_cells_, grid_.cell_counts());
}

void FaceTriangulator::accept_inner_cells() {
    if (has_inner_points()) face_.accepted = accept_cells(job_, boundary_in_cells_, crowded_);
    face_.errors.add({face_.accepted.error, face_.accepted.error, 0});
}

void FaceTriangulator::fill() {
    if (grid_.flat()) {
        replace_slivers();
        return;
    }
    if (has_inner_points()) insert_grid(layout_, boundary_in_cells_, crowded_, face_.accepted, job_.meter);
    for (const int axis : {0, 1}) constrain_creases(axis);
}

void FaceTriangulator::refine(const Limits& limits, std::span<const FaceErrors> side_errors) {
    if (!grid_.flat()) face_.errors.add(knotwork::refine(layout_, job_, limits, {face_, own_, side_errors}));
}

/// Points of the boundary that fall together have one vertex.
void FaceTriangulator::note_vertex(std::size_t point, int vertex) {
    vertex_of_[point] = vertex;
    if (vertex < std::ssize(own_)) return;
    layout_.parameters.push_back(listed_.parameters[point]);
    own_.push_back(static_cast<std::uint32_t>(point));
}

/// Every second point goes in before those between, and so on. In boundary order, each would flip a long fan of
/// triangles. So would each of a long round, if the boundary repeats itself as a comb does, so those are taken from
/// coarse to fine too.
void FaceTriangulator::insert_boundary(std::span<const Triangulation::Point> points) {
    const std::size_t count = points.size();
    const auto insert = [&](std::size_t i, std::size_t near) {
        note_vertex(i, mesh_.insert(points[i], vertex_of_[near]));
    };
    insert(0, 0);
    for (std::size_t stride = std::bit_floor(count); stride > 0; stride /= 2) {
        if (count / stride <= 2 * longest_round_in_order) {
            for (std::size_t i = stride; i < count; i += 2 * stride) insert(i, i - stride);
            continue;
        }
        insert(stride, 0);
        for (std::size_t leap = std::bit_floor(count); leap > stride; leap /= 2) {
            for (std::size_t i = leap + stride; i < count; i += 2 * leap) insert(i, i - stride);
        }
    }
}

/// Asks for a sample within a side, if that would move the boundary.
void FaceTriangulator::ask(int side_index) {
    const BoundarySide& side = boundary_[side_index];
    if (!job_.may_ask || side.trim == BoundarySide::no_trim) return;
    const glm::dvec2 a = mesh_.point(vertex_of_[side.from]);
    const glm::dvec2 chord = glm::dvec2(mesh_.point(vertex_of_[side.to])) - a;
    const auto bulge = [&](double share) { return std::abs(cross(chord, on_trim(side, share) - a)); };

    if (std::max(bulge(0.3), bulge(0.7)) > least_bulge * glm::dot(chord, chord) + rounding_units * glm::length(chord))
        job_.ask(side);
}

glm::dvec2 FaceTriangulator::on_trim(const BoundarySide& side, double share) const {
    return layout_.to_point(job_.on_trim(side, share));
}

/// Each constraint is tagged with its index in the boundary.
void FaceTriangulator::constrain_boundary() {
    struct Segment {
        int from, to;
        Triangulation::Constraint constraint;
    };
    std::vector<Segment> pending;
    pending.reserve(boundary_.size());
    for (int i = static_cast<int>(boundary_.size()) - 1; i >= 0; --i) {
        pending.push_back({vertex_of_[boundary_[i].from], vertex_of_[boundary_[i].to], {i, 1, true}});
    }
    for (std::size_t cuts_left = 100 + 10 * pending.size(); !pending.empty();) {
        const Segment segment = pending.back();
        pending.pop_back();
        const std::optional<Triangulation::Blocked> blocked =
            mesh_.constrain(segment.from, segment.to, segment.constraint);
        if (!blocked) continue;
        const Segment other{mesh_.start(blocked->side), mesh_.end(blocked->side), mesh_.constraint(blocked->side)};
        ask(segment.constraint.tag);
        ask(other.constraint.tag);
        if (job_.has_asked()) continue;
        if (--cuts_left == 0) throw Error(ErrorCode::bad_topology, "its trims cross each other too often");
        mesh_.release(blocked->side);
        const int cut = add_crossing(blocked->reached, segment.to, other.from, other.to);
        add_sliver(blocked->reached, segment.to, cut, segment.constraint);
        add_sliver(other.from, other.to, cut, other.constraint);
        pending.insert(pending.end(), {{blocked->reached, cut, segment.constraint},
                                       {cut, segment.to, segment.constraint},
                                       {other.from, cut, other.constraint},
                                       {cut, other.to, other.constraint}});
    }
}

/// Neighbours know nothing of a cut in a side, so a triangle with no area joins the side to its two halves.
/// Left to `seal`, a loop that is cut on every side would be filled twice over.
void FaceTriangulator::add_sliver(int from, int to, int cut, const Triangulation::Constraint& constraint) {
    const BoundarySide& side = boundary_[constraint.tag];
    const bool is_shared = side.trim != BoundarySide::no_trim && job_.edge_of(side).shared;
    if (is_shared && cut != from && cut != to)
        slivers_.push_back(constraint.winding > 0 ? glm::ivec3(from, to, cut) : glm::ivec3(to, from, cut));
}

/// A vertex where two segments cross. One of their ends serves if it is all but there.
int FaceTriangulator::add_crossing(int a, int b, int c, int d) {
    const auto at = [&](int vertex) { return glm::dvec2(mesh_.point(vertex)); };
    const double before = cross(at(d) - at(c), at(a) - at(c));
    const double after = cross(at(d) - at(c), at(b) - at(c));
    const glm::dvec2 crossing =
        glm::mix(at(a), at(b), before == after ? 0.5 : std::clamp(before / (before - after), 0.0, 1.0));
    for (const int end : {a, b, c, d}) {
        if (std::abs(cross(glm::normalize(end == a || end == b ? at(d) - at(c) : at(b) - at(a)), at(end) - crossing)) <
                rounding_units &&
            glm::dot(at(end) - at(end == a || end == b ? c : a), at(end) - at(end == a || end == b ? d : b)) < 0) {
            return end;
        }
    }
    const int vertex = mesh_.insert(Triangulation::Point(glm::round(crossing)), a);
    if (mesh_.vertex_count() > std::ssize(layout_.parameters))
        layout_.parameters.push_back(layout_.to_parameters(mesh_.point(vertex)));
    return vertex;
}

/// A small hole can lie wholly between a trim and its chord, and so outside the polygon.
void FaceTriangulator::ask_around_stray_holes() {
    for (int t = 0; t < mesh_.triangle_count() && job_.requests.size() < boundary_.size(); ++t) {
        if (mesh_.winding(t) >= 0) continue;
        const glm::dvec2 stray = mesh_.point(mesh_.start(3 * t));
        for (int i = 0; i < std::ssize(boundary_); ++i) {
            const glm::dvec2 a = glm::dvec2(mesh_.point(vertex_of_[boundary_[i].from])) - stray;
            const glm::dvec2 b = glm::dvec2(mesh_.point(vertex_of_[boundary_[i].to])) - stray;
            if (glm::dot(a, b) < 0) ask(i);
        }
    }
}

/// Where a convex outline has very short sides, the triangles between neighbouring ones are thinner than float32. A
/// vertex at the centre of their circle takes them all away, and gives each side a triangle that reaches to there.
void FaceTriangulator::replace_slivers() {
    if (boundary_.size() < fewest_slivers || mesh_.vertex_count() > std::ssize(own_)) return;
    std::vector<int> slivers;
    for (int t = 0; t < mesh_.triangle_count(); ++t) {
        if (!mesh_.inside(t)) continue;
        const glm::uvec3 corners(own_[mesh_.start(3 * t)], own_[mesh_.start(3 * t + 1)], own_[mesh_.start(3 * t + 2)]);
        if (!shaded(corners, face_.placed).has_clearance(thin_steps * job_.part.rounding)) slivers.push_back(t);
        mesh_.mark_seen(t);
    }
    if (slivers.size() < fewest_slivers) return;
    for (const int t : slivers) {
        if (mesh_.changed(t)) continue;
        const glm::dvec2 a = mesh_.point(mesh_.start(3 * t));
        const glm::dvec2 b = glm::dvec2(mesh_.point(mesh_.start(3 * t + 1))) - a;
        const glm::dvec2 c = glm::dvec2(mesh_.point(mesh_.start(3 * t + 2))) - a;
        const glm::dvec2 turned = b * glm::dot(c, c) - c * glm::dot(b, b);
        const glm::dvec2 centre = a + glm::dvec2(-turned.y, turned.x) / (2 * cross(b, c));
        if (centre == glm::clamp(centre, 0.0, double{Triangulation::extent}))
            layout_.add_inside(centre, mesh_.start(3 * t));
    }
}

/// Joins the vertices on each crease with constraints, so that no triangle lies across one.
void FaceTriangulator::constrain_creases(int axis) {
    const std::vector<double>& creases = grid_.creases(axis);
    if (creases.empty()) return;
    std::vector<std::tuple<double, int, int>> on_crease;
    for (int v = Triangulation::first_vertex; v < mesh_.vertex_count(); ++v) {
        const double value = layout_.parameters[v][axis];
        if (std::binary_search(creases.begin(), creases.end(), value))
            on_crease.emplace_back(value, mesh_.point(v)[1 - axis], v);
    }
    std::sort(on_crease.begin(), on_crease.end());
    for (std::size_t i = 1; i < on_crease.size(); ++i) {
        if (std::get<0>(on_crease[i - 1]) != std::get<0>(on_crease[i])) continue;
        // One that is blocked runs through a hole, or through another crease too near the boundary for a grid
        // point.
        const int to = std::get<2>(on_crease[i]);
        for (int from = std::get<2>(on_crease[i - 1]);;) {
            const std::optional<Triangulation::Blocked> blocked = mesh_.constrain(from, to, {0, 0, false});
            if (!blocked || mesh_.constraint(blocked->side).boundary) break;
            Triangulation::Point crossing = mesh_.point(to);
            crossing[1 - axis] = mesh_.point(mesh_.start(blocked->side))[1 - axis];
            from = blocked->reached;
            if (layout_.add_inside(crossing, from) == Triangulation::none) break;
        }
    }
}

void FaceTriangulator::ask_where_bare() {
    std::vector<bool> has_triangle(boundary_.size());
    for (int s = 0; s < 3 * mesh_.triangle_count(); ++s) {
        if (mesh_.constraint(s).boundary && mesh_.inside(s / 3)) has_triangle[mesh_.constraint(s).tag] = true;
    }
    for (int i = 0; i < std::ssize(has_triangle); ++i) {
        if (!has_triangle[i]) ask(i);
    }
}

void FaceTriangulator::collect() {
    listed_.nodes.reserve(listed_.nodes.size() + layout_.parameters.size() - own_.size());
    listed_.parameters.reserve(listed_.nodes.capacity());
    for (std::size_t v = own_.size(); v < layout_.parameters.size(); ++v)
        own_.push_back(listed_.add_own_vertex(job_.patches().clamp(layout_.parameters[v])));
    KNOTWORK_ASSERT(std::ssize(own_) == mesh_.vertex_count());
    std::vector<glm::uvec2> rim;
    rim.reserve(boundary_.size());
    std::size_t as_meant = 0;
    std::size_t inside = 0;
    for (int t = 0; t < mesh_.triangle_count(); ++t) inside += mesh_.inside(t) ? 1 : 0;
    listed_.triangles.reserve(inside);
    for (int t = 0; t < mesh_.triangle_count(); ++t) {
        if (!mesh_.inside(t)) continue;
        listed_.triangles.emplace_back(own_[mesh_.start(3 * t)], own_[mesh_.start(3 * t + 1)],
                                       own_[mesh_.start(3 * t + 2)]);
        for (int side = 3 * t; side < 3 * t + 3; ++side) {
            if (mesh_.constraint(side).boundary && mesh_.constraint(side).tag != accepted_rim_tag &&
                !mesh_.inside(mesh_.twin(side) / 3)) {
                const BoundarySide& meant = boundary_[mesh_.constraint(side).tag];
                if (rim.emplace_back(own_[mesh_.start(side)], own_[mesh_.end(side)]) ==
                    glm::uvec2(meant.from, meant.to))
                    ++as_meant;
            }
        }
    }
    for (AcceptedCells::RimPoint& point : face_.accepted.rim) point.vertex = own_[point.vertex];
    if (listed_.triangles.empty() && runs_clockwise()) {
        throw Error(ErrorCode::bad_topology, "its outer loop runs clockwise, so nothing lies on its left");
    }
    for (const glm::ivec3& sliver : slivers_) {
        const glm::uvec3 corners(own_[sliver.x], own_[sliver.y], own_[sliver.z]);
        listed_.triangles.push_back(corners);
        rim.insert(rim.end(), {{corners.x, corners.y}, {corners.y, corners.z}, {corners.z, corners.x}});
    }
    if (as_meant != boundary_.size() || rim.size() != as_meant) seal(job_, boundary_, rim, listed_);
}

/// Clearly so: a sliver of a face may come out either way round, and is no error.
bool FaceTriangulator::runs_clockwise() const {
    double area = 0;
    for (const BoundarySide& side : boundary_)
        area += cross(mesh_.point(vertex_of_[side.from]), mesh_.point(vertex_of_[side.to]));
    const glm::dvec2 size = layout_.from_cells(grid_.cell_counts()) - layout_.from_cells({0, 0});
    return area < -0.1 * size.x * size.y && job_.patches().size() > 0;
}

}  // namespace knotwork
