// Delaunay refinement, with chord error as its test (as in Chew, "Guaranteed-quality mesh generation for curved
// surfaces", 1993, but splitting at midpoints). Each pass measures the triangles that have changed. One that is too far
// from the surface has its worst side split, or if its sides are all good, gets a point in its middle. One that is near
// enough may still be split because it is too long, the normal turns too far along it, or it is folded. Sides of the
// boundary are shared with other faces and cannot be split here, so for those the face asks the planner.
#include "mesher/triangulating/refinement.hpp"

#include "knotwork/error.hpp"
#include "mesher/triangulating/chord_error.hpp"
#include "mesher/triangulating/placement.hpp"

namespace knotwork {
namespace {

/// Each pass halves a side, and the triangulation's integers can be halved only 28 times in each direction.
constexpr int most_passes = 60;
/// Folds and turns that outlast these passes lie at singular points, where splitting does not cure them.
constexpr int fold_passes = 5;
constexpr int angle_passes = 10;

/// A triangle may be this much farther from the surface than its side on the boundary, or splitting would never end.
/// It is within the margin that `start_part` leaves.
constexpr double boundary_margin = 1.015;
/// An equilateral triangle on a sphere is 3/4 as far from it on its sides as at its centre. If a side is about that far
/// or more, splitting the side serves the neighbour too.
constexpr double side_share = 0.7;
/// As a share of the limit. A shallower fold is a sliver along a straight line, which splitting only multiplies.
constexpr double deepest_ignored_fold = 1e-3 / 3;
/// The triangulation numbers three sides for each in an int.
constexpr std::uint64_t most_face_triangles = 500'000'000;
/// A corner on a crease takes its normal this share of the way towards its triangle's middle, which is on the right
/// side.
constexpr double off_crease = 1e-6;

/// A triangle's share of `FaceErrors`.
struct Measured {
    float own = 0;
    float whole = 0;
};

struct MeasuredSide {
    SideError error{};
    int pass = -1;
};

struct Split {
    int triangle;
    Triangulation::Point at;
};

class Refiner {
public:
    Refiner(FaceLayout& layout, FaceJob& job, const Limits& limits, const KnownBoundary& boundary)
        : layout_(layout),
          mesh_(layout.mesh),
          job_(job),
          surface_(job.patches()),
          estimator_(layout, surface_, limits),
          boundary_(boundary),
          limits_(limits),
          least_cosine_(std::cos(limits_.angle)) {}

    FaceErrors run() {
        const double runaway = runaway_count(job_.part.box.diagonal());
        for (pass_ = 0; pass_ < most_passes; ++pass_) {
            describe_new_vertices();

            sides_.resize(3 * static_cast<std::size_t>(mesh_.triangle_count()));
            errors_.resize(mesh_.triangle_count());
            splits_.clear();
            for (int t = 0; t < mesh_.triangle_count(); ++t) {
                job_.meter.poll(t, 16384);
                if (!mesh_.changed(t)) continue;
                mesh_.mark_seen(t);
                errors_[t] = mesh_.inside(t) ? inspect(t) : Measured{};
            }
            if (splits_.empty() || pass_ + 1 == most_passes) break;
            if (mesh_.triangle_count() + 2 * splits_.size() >
                std::min<std::uint64_t>(2 * job_.max_triangles, most_face_triangles)) {
                throw Error(ErrorCode::limit_exceeded, "one face alone needs more triangles than the limit allows");
            }
            if (mesh_.triangle_count() > runaway)
                throw Error(ErrorCode::bad_topology, "its surface is so distorted that more triangles come no closer");
            for (const Split& split : splits_) {
                if (!mesh_.changed(split.triangle)) layout_.add_inside(split.at, mesh_.start(3 * split.triangle));
            }
        }
        FaceErrors errors;
        for (const Measured& each : errors_) errors.add({each.own, each.whole, 0});
        return errors;
    }

private:
    /// A count of triangles past which refinement is not converging. Each term is a generous multiple of what one cause
    /// could need: the grid and the patches, a long thin feature at this tolerance, and a sphere at this angle.
    double runaway_count(double part_size) const {
        const glm::dvec2 cells = layout_.grid().cell_counts();
        const auto patches = static_cast<double>(surface_.u().spans() * surface_.v().spans());
        return 1e4 + 50 * (mesh_.triangle_count() + cells.x * cells.y + patches) + 20 * part_size / limits_.distance +
               100 / (limits_.angle * limits_.angle);
    }

    Node node_of(std::size_t vertex) const {
        const bool is_known = vertex >= Triangulation::first_vertex && vertex < boundary_.vertices.size();
        return is_known ? boundary_.face.mesh.nodes[boundary_.vertices[vertex]] : Node{};
    }

    void describe_new_vertices() {
        std::vector<PlacedVertex>& placed = boundary_.face.placed;
        if (vertices_.empty()) {
            placed.reserve(placed.size() + layout_.parameters.size() - boundary_.vertices.size());
            vertices_.reserve(layout_.parameters.size());
            vertices_.resize(Triangulation::first_vertex);
        }
        for (std::size_t v = vertices_.size(); v < layout_.parameters.size(); ++v) {
            const glm::dvec2 uv = surface_.clamp(layout_.parameters[v]);
            const PlacedVertex& place = v < boundary_.vertices.size() ? placed[boundary_.vertices[v]]
                                                                      : placed.emplace_back(place_vertex(job_, uv, {}));
            const glm::dvec2 by_knots = wiggles_to(surface_, uv);
            SurfaceVertex vertex{
                {place.on_surface, place.normal},
                uv,
                layout_.grid().has_merged_spans() ? wiggles_to(layout_.grid(), surface_, uv) : by_knots,
                by_knots,
                false,
                place.is_regular};
            if (const Node node = node_of(v); node.shared()) {
                vertex.shift = job_.part.position(node) - vertex.point;
                vertex.lift = std::abs(glm::dot(vertex.shift, vertex.normal));
            }
            for (const int axis : {0, 1}) {
                const std::vector<double>& creases = layout_.grid().creases(axis);
                vertex.on_crease = vertex.on_crease || std::binary_search(creases.begin(), creases.end(), uv[axis]);
            }
            vertices_.push_back(vertex);
        }
    }

    /// Both triangles on a side use one measurement of it in each pass.
    const SideError& side_error(int side) {
        if (sides_[side].pass == pass_) return sides_[side].error;
        const Triangulation::Constraint& held = mesh_.constraint(side);
        const SideKind kind = held.boundary                     ? SideKind::boundary
                              : held.tag != Triangulation::none ? SideKind::crease
                                                                : SideKind::inner;
        const SideError error = estimator_.side_error(vertices_[mesh_.start(side)], vertices_[mesh_.end(side)], kind);
        sides_[mesh_.twin(side)] = {{error.second, error.first, error.greatest, error.margin}, pass_};
        return (sides_[side] = {error, pass_}).error;
    }

    bool is_collapsed(int triangle) const {
        for (int side = 3 * triangle; side < 3 * triangle + 3; ++side) {
            const Node start = node_of(mesh_.start(side));
            if (start.shared() && start == node_of(mesh_.end(side))) return true;
        }
        return false;
    }

    /// The side, other than the boundary, with the highest score above `threshold`; or `none`.
    int worst_side(int triangle, const glm::dvec3& scores, double threshold) const {
        int worst = Triangulation::none;
        for (int i = 0; i < 3; ++i) {
            if (scores[i] <= threshold || mesh_.constraint(3 * triangle + i).boundary) continue;
            threshold = scores[i];
            worst = 3 * triangle + i;
        }
        return worst;
    }

    /// The side to split because the normal turns too far along it or the triangle faces backwards; or `none`.
    int misshapen_side(int triangle, const ChordErrorEstimator::Corners& v, const glm::dvec3& lengths) const {
        const glm::dvec2 middle = (v[0]->uv + v[1]->uv + v[2]->uv) / 3.0;
        std::array<glm::dvec3, 3> normals;
        for (int i = 0; i < 3; ++i)
            normals[i] = v[i]->on_crease ? surface_.normal(glm::mix(v[i]->uv, middle, off_crease)) : v[i]->normal;
        const double shortest = limits_.shortest_side();
        glm::dvec3 turns;
        for (int i = 0; i < 3; ++i) turns[i] = lengths[i] > shortest ? -glm::dot(normals[i], normals[(i + 1) % 3]) : -1;
        const int turning = worst_side(triangle, turns, -least_cosine_);
        if (turning != Triangulation::none || pass_ >= fold_passes) return turning;
        const ShadedTriangle shaded{v[0]->point, v[1]->point, v[2]->point, normals[0] + normals[1] + normals[2]};
        return shaded.clearance() < -deepest_ignored_fold * limits_.distance ? worst_side(triangle, lengths, shortest)
                                                                             : Triangulation::none;
    }

    void split_side(int side) {
        splits_.push_back({side / 3, (mesh_.point(mesh_.start(side)) + mesh_.point(mesh_.end(side))) / 2});
    }

    /// The side to split because it is longer than the mesh may have; or `none`.
    int long_side(int triangle, const ChordErrorEstimator::Corners& v) const {
        if (std::isinf(limits_.longest_edge)) return Triangulation::none;
        glm::dvec3 lengths;
        for (int i = 0; i < 3; ++i) {
            const SurfaceVertex& next = *v[(i + 1) % 3];
            const bool can_shrink = glm::length(v[i]->shift) + glm::length(next.shift) < limits_.longest_edge / 2;
            lengths[i] = can_shrink ? glm::distance(v[i]->point + v[i]->shift, next.point + next.shift) : 0;
        }
        return worst_side(triangle, lengths, limits_.longest_edge);
    }

    /// How much of a boundary side's distance from the surface is due to a gap in the file. The side is within the
    /// limit of the edge's own curve, and a gap can add at most twice its width to that. If the distance is greater
    /// still, the side is too long, and a sample is asked for.
    double excess_from_gap(int side, double error) {
        const int tag = mesh_.constraint(side).tag;
        if (error <= limits_.distance || tag < 0) return 0;
        const FaceErrors& known = boundary_.sides[tag];
        if (error > known.own + 2 * known.gap) job_.ask(boundary_.face.boundary[tag]);
        return std::min(error - known.own, 2 * known.gap);
    }

    /// Measures a triangle, and plans a split if it fails. It is measured with its corners on the surface. Moving a
    /// corner onto its edge then adds at most that corner's `lift`.
    Measured inspect(int triangle) {
        const auto at = [&](int i) { return &vertices_[mesh_.start(3 * triangle + i)]; };
        const ChordErrorEstimator::Corners v{at(0), at(1), at(2)};
        if (const int side = long_side(triangle, v); side != Triangulation::none) {
            split_side(side);
            return {};
        }
        if (is_collapsed(triangle)) return {};
        const double lift = std::max({v[0]->lift, v[1]->lift, v[2]->lift});
        const double room = limits_.distance_beside(lift);
        const auto measured = [&](double own) {
            return Measured{static_cast<float>(own), static_cast<float>(own + lift)};
        };
        if (const double quick = estimator_.error_by_corners(v); quick <= room) return measured(quick);

        std::array<SideError, 3> sides;
        glm::dvec3 lengths;
        glm::dvec3 errors;
        double on_boundary = 0;
        double excess = 0;
        for (int i = 0; i < 3; ++i) {
            const int side = 3 * triangle + i;
            lengths[i] = glm::distance(v[i]->point, vertices_[mesh_.end(side)].point);
            sides[i] = side_error(side);
            errors[i] = sides[i].greatest;
            if (!mesh_.constraint(side).boundary) continue;
            on_boundary = std::max(on_boundary, errors[i]);
            excess = std::max(excess, excess_from_gap(side, errors[i]));
        }
        const double doubled_area = glm::length(glm::cross(v[1]->point - v[0]->point, v[2]->point - v[0]->point));
        const double inradius = doubled_area > 0 ? doubled_area / (lengths.x + lengths.y + lengths.z) : 0;
        const double inner = estimator_.inner_error(v, sides, std::max({lengths.x, lengths.y, lengths.z}), inradius);
        // No split brings a triangle nearer than its side on the boundary is.
        const double allowed = std::max(room, boundary_margin * on_boundary);

        int side = worst_side(triangle, errors, inner > allowed ? side_share * inner : room);
        if (side == Triangulation::none && inner <= allowed && pass_ < angle_passes)
            side = misshapen_side(triangle, v, lengths);
        if (side != Triangulation::none) {
            split_side(side);
        } else if (inner > allowed) {
            const auto corner = [&](int i) { return mesh_.point(mesh_.start(3 * triangle + i)); };
            splits_.push_back({triangle, (corner(0) + corner(1) + corner(2)) / 3});
        }
        const double worst = std::max({inner, errors.x, errors.y, errors.z});
        // Beside the boundary, the sides themselves have been measured where they really are.
        if (worst > room && worst <= allowed)
            return {static_cast<float>(std::max(0.0, worst - boundary_margin * excess)), 0};
        return measured(worst);
    }

    FaceLayout& layout_;
    Triangulation& mesh_;
    FaceJob& job_;
    const BezierGrid& surface_;
    ChordErrorEstimator estimator_;
    const KnownBoundary& boundary_;
    Limits limits_;
    double least_cosine_;

    int pass_ = 0;
    std::vector<SurfaceVertex> vertices_;
    std::vector<MeasuredSide> sides_;
    std::vector<Measured> errors_;
    std::vector<Split> splits_;
};

}  // namespace

FaceErrors refine(FaceLayout& layout, FaceJob& job, const Limits& limits, const KnownBoundary& boundary) {
    return Refiner(layout, job, limits, boundary).run();
}

}  // namespace knotwork
