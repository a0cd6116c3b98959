#include "mesher/refinement.hpp"

#include "knotwork/error.hpp"
#include "mesher/sag.hpp"
#include "patches/project.hpp"

namespace knotwork {
namespace {

constexpr int most_passes = 60;
/// Folds and turns that outlast these passes lie at singular points, where splitting does not cure them.
constexpr int fold_passes = 5;
constexpr int angle_passes = 10;

/// A quartic that vanishes at the samples peaks at 0.055 of its slope at the ends. Knots make sharper bumps.
constexpr double margin_per_slope = 0.15;

/// The wiggles that a cubic is trusted with: a side has four samples to go by, and a triangle ten.
constexpr double wiggles_on_side = 2.5;
constexpr double wiggles_in_triangle = 3.5;
/// With a sample in every wiggle, a peak is seldom missed by more than this factor.
constexpr double worth_climbing = 0.7;
/// Sliding along the surface by this share of the limit adds half its square to a distance: 0.5%.
constexpr double negligible_slide = 0.1;
/// Over a slide of this share of a triangle's size, the surface bends by 4 times its square of the triangle's own
/// error: 0.4%.
constexpr double short_slide = 0.0316;

/// A triangle may be this much farther from the surface than its side on the boundary, or splitting would never end.
/// It is within the margin that `start_part` leaves.
constexpr double boundary_margin = 1.015;
/// An equilateral triangle on a sphere is 3/4 as far from it on its sides as at its centre. If a side is about that far
/// or more, splitting the side serves the neighbour too.
constexpr double side_share = 0.7;

struct Vertex : OrientedPoint {
    glm::dvec2 uv;
    glm::dvec2 wiggles;  ///< See `most_wiggles`.
    bool on_crease;
    bool is_regular;
    glm::dvec3 shift{0};  ///< To where the mesh has it, if it is on an edge that lies off the surface.
    double lift = 0;      ///< How much of that is along the normal.
};

/// The signed distances from a side to the surface at a third and two thirds of the way, and the greatest anywhere.
struct SideError {
    float first = 0;
    float second = 0;
    float greatest = 0;
    float margin = 0;  ///< How far the true distance may stray from the cubic through those two.
    int pass = -1;
};

/// A triangle's share of `FaceErrors`.
struct Measured {
    float own = 0;
    float whole = 0;
};

struct Split {
    int triangle;
    Triangulation::Point at;
};

class Refiner {
public:
    Refiner(FaceLayout& layout, FaceJob& job, const KnownBoundary& boundary)
        : layout_(layout),
          mesh_(layout.mesh),
          job_(job),
          surface_(job.patches()),
          cursor_(surface_),
          boundary_(boundary),
          limits_(job.limits),
          least_cosine_(std::cos(limits_.angle)),
          least_sag_cosine_(least_cosine_for_sag(limits_)) {}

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
                std::min<std::uint64_t>(2 * job_.max_triangles, 500'000'000)) {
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
    /// Far more triangles than the grid foresaw, or than any shape of this size and with these patches could want.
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
        vertices_.reserve(layout_.parameters.size());
        while (vertices_.size() < layout_.parameters.size()) {
            const glm::dvec2 uv = surface_.clamp(layout_.parameters[vertices_.size()]);
            const Jet jet = surface_.jet(uv);
            const glm::dvec3 area = glm::cross(jet.du, jet.dv);
            const double speeds = glm::dot(jet.du, jet.du) + glm::dot(jet.dv, jet.dv);
            Vertex vertex{{jet.point, surface_.normal(uv, jet)},
                          uv,
                          wiggles_to(surface_, uv),
                          false,
                          glm::dot(area, area) > least_regular_area * least_regular_area * speeds * speeds};
            if (const Node node = node_of(vertices_.size()); node.shared()) {
                vertex.shift = job_.part.position(node) - jet.point;
                vertex.lift = std::abs(glm::dot(vertex.shift, vertex.normal));
            }
            for (const int axis : {0, 1}) {
                const std::vector<double>& creases = layout_.grid().creases(axis);
                vertex.on_crease = vertex.on_crease || std::binary_search(creases.begin(), creases.end(), uv[axis]);
            }
            vertices_.push_back(vertex);
        }
    }

    /// The signed distance from `point` to the surface near `uv`. Sliding along the surface does not count.
    /// `size` and `reach` are those of the side or triangle, in space and in (u, v).
    double distance(const glm::dvec3& point, glm::dvec2 uv, double size, glm::dvec2 reach) const {
        double nearest = std::numeric_limits<double>::infinity();
        glm::dvec2 best = uv;
        for (int iteration = 0; iteration < 16; ++iteration) {
            const Jet jet = cursor_.jet(uv);
            const glm::dvec3 offset = point - jet.point;
            const double squared = glm::dot(offset, offset);
            if (squared >= nearest * nearest) {
                uv = (uv + best) / 2.0;
                continue;
            }
            const glm::dvec3 area = glm::cross(jet.du, jet.dv);
            const double area_squared = glm::dot(area, area);
            const double rise = glm::dot(offset, area);
            const double height_squared = area_squared > 0 ? rise * rise / area_squared : 0;
            const double height = std::copysign(std::sqrt(height_squared), rise);
            const double slide_squared = squared - height_squared;
            if (slide_squared <= negligible_slide * negligible_slide * limits_.distance * limits_.distance)
                return height;
            const glm::dvec2 step = tangent_step(jet, offset);
            if (slide_squared <= short_slide * short_slide * size * size && surface_.clamp(uv + step) == uv + step)
                return height;
            nearest = std::copysign(std::sqrt(squared), height);
            best = uv;
            // Where the surface all but stands still, Newton's step is far too long.
            const glm::dvec2 room =
                glm::all(glm::lessThan(glm::abs(step), reach)) ? reach : glm::max(reach, layout_.parameter_cell(uv));
            uv = surface_.clamp(uv + step / std::max({1.0, std::abs(step.x) / room.x, std::abs(step.y) / room.y}));
            if (glm::length(jet.du * (uv.x - best.x) + jet.dv * (uv.y - best.y)) < 0.02 * limits_.distance &&
                iteration > 0)
                break;
        }
        return nearest;
    }

    /// The same from the nearest of many starts between two parameters, for where the first leads to a false minimum.
    double distance_to_image(const glm::dvec3& point, glm::dvec2 from, glm::dvec2 to, double size) const {
        constexpr int starts = 16;
        double nearest = std::numeric_limits<double>::infinity();
        for (int i = 0; i <= starts; ++i) {
            nearest = std::min(nearest, std::abs(distance(point, glm::mix(from, to, static_cast<double>(i) / starts),
                                                          size / starts, glm::abs(to - from))));
        }
        return nearest;
    }

    static double wiggles_between(const Vertex& a, const Vertex& b) {
        return std::max(std::abs(a.wiggles.x - b.wiggles.x), std::abs(a.wiggles.y - b.wiggles.y));
    }

    const SideError& side_error(int side) {
        SideError& error = sides_[side];
        if (error.pass == pass_) return error;
        const Vertex& a = vertices_[mesh_.start(side)];
        const Vertex& b = vertices_[mesh_.end(side)];
        const glm::dvec3 chord = b.point - a.point;
        const double size = glm::length(chord);
        const bool on_boundary = mesh_.constraint(side).boundary;
        const auto at = [&](double t) {
            const glm::dvec3 point = a.point + t * chord;
            const double found = distance(point, a.uv + t * (b.uv - a.uv), size, glm::abs(b.uv - a.uv));
            return on_boundary && std::abs(found) > limits_.distance
                       ? std::copysign(std::min(std::abs(found), distance_to_image(point, a.uv, b.uv, size)), found)
                       : found;
        };
        const double first = at(1.0 / 3);
        const double second = at(2.0 / 3);
        double greatest = 0;
        // The cubic that is 0 at the ends and has those two values peaks between 0.21 and 0.79.
        for (const double t : {0.22, 0.34, 0.42, 0.5, 0.58, 0.66, 0.78}) {
            greatest = std::max(greatest, std::abs(4.5 * t * (1 - t) * (first * (2 - 3 * t) + second * (3 * t - 1))));
        }
        // The normals at the ends give the true slopes there, which shows how far the cubic can be trusted.
        double margin = margin_per_slope * std::max(std::abs(glm::dot(chord, a.normal) - 4.5 * (2 * first - second)),
                                                    std::abs(glm::dot(chord, b.normal) + 4.5 * (2 * second - first)));
        const double wiggles = wiggles_between(a, b);
        // A boundary cannot be split here, so an estimate past the limit is replaced by measurements.
        if (on_boundary && greatest > limits_.distance) {
            margin = limits_.distance;
            greatest = std::max(std::abs(first), std::abs(second));
        }
        // No point of a short side is far from its ends, which are on the surface.
        if (greatest <= limits_.distance &&
            ((wiggles > wiggles_on_side && size > 2 * limits_.distance) || greatest + margin > limits_.distance)) {
            const int steps =
                std::clamp(static_cast<int>(1.5 * wiggles), greatest + margin > limits_.distance ? 8 : 4, 32);
            const double sampled = peak(steps, 1, [&](glm::dvec2 place) { return at(place.x); });
            margin = std::max(margin, 2 * (sampled - greatest));
            greatest = std::max(greatest, sampled);
        }
        if (!on_boundary && mesh_.constraint(side).tag != Triangulation::none) {
            // A crease may swerve from its chord while that stays close to the surface on one side of it.
            const int steps = std::clamp(static_cast<int>(2 * wiggles), 6, 32);
            greatest = std::max(greatest, peak(steps, 1, [&](glm::dvec2 place) {
                                    return distance_to_segment(surface_.point(glm::mix(a.uv, b.uv, place.x)), a.point,
                                                               b.point);
                                }));
        }
        error = {static_cast<float>(first), static_cast<float>(second), static_cast<float>(greatest),
                 static_cast<float>(margin), pass_};
        sides_[mesh_.twin(side)] = {error.second, error.first, error.greatest, error.margin, pass_};
        return error;
    }

    /// The greatest size of `at` on a lattice, and then uphill if that nears the limit. A place is two barycentric
    /// coordinates. With one step across, it stays on the first side.
    template <class Function>
    double peak(int steps, int steps_across, const Function& at) const {
        const bool within = steps_across > 1;
        double greatest = 0;
        glm::dvec2 best(0);
        const auto probe = [&](glm::dvec2 place) {
            if (place.x <= 0 || place.x + place.y >= 1 || (within && place.y <= 0) || greatest > limits_.distance)
                return;
            const double value = std::abs(at(place));
            if (value > greatest) best = place;
            greatest = std::max(greatest, value);
        };
        for (int j = within ? 1 : 0; j < steps_across; ++j) {
            const double across = static_cast<double>(j) / steps_across;
            for (int i = 1; i * steps_across < steps * (steps_across - j); ++i)
                probe({static_cast<double>(i) / steps, across});
        }
        for (int halving = 1; halving <= 2 && greatest > worth_climbing * limits_.distance; ++halving) {
            const glm::dvec2 centre = best;
            for (const glm::dvec2 way : {glm::dvec2(1, 0), {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}}) {
                if (within || way.y == 0) probe(centre + way / (2.0 * halving * glm::dvec2(steps, steps_across)));
            }
        }
        return greatest;
    }

    /// The greatest distance within a triangle: from the cubic through ten samples, or from more if that is
    /// too close to the limit or spans too many wiggles. No point is farther than `inradius` from a side.
    double inner_error(const std::array<const Vertex*, 3>& v, const std::array<SideError, 3>& sides, double size,
                       double inradius) const {
        const glm::dvec2 reach = glm::max(glm::abs(v[1]->uv - v[0]->uv), glm::abs(v[2]->uv - v[0]->uv));
        const auto at = [&](glm::dvec2 w) {
            return distance(v[0]->point + w.x * (v[1]->point - v[0]->point) + w.y * (v[2]->point - v[0]->point),
                            v[0]->uv + w.x * (v[1]->uv - v[0]->uv) + w.y * (v[2]->uv - v[0]->uv), size, reach);
        };
        const double centre = at(glm::dvec2(1.0 / 3));
        double greatest = std::abs(centre);
        // Lagrange's cubic on a triangle, at six places between the centre and the rim.
        for (const glm::dvec2 weights : {glm::dvec2(0.5, 0.25), {0.14, 0.43}}) {
            for (int apex = 0; apex < 3; ++apex) {
                glm::dvec3 w(weights.y);
                w[apex] = weights.x;
                double value = 27 * w.x * w.y * w.z * centre;
                for (int i = 0; i < 3; ++i) {
                    const double from = w[i];
                    const double to = w[(i + 1) % 3];
                    value += 4.5 * from * to * (sides[i].first * (3 * from - 1) + sides[i].second * (3 * to - 1));
                }
                greatest = std::max(greatest, std::abs(value));
            }
        }
        const double worst = std::max<double>({greatest, sides[0].greatest, sides[1].greatest, sides[2].greatest});
        const bool is_close = worst + std::max({sides[0].margin, sides[1].margin, sides[2].margin}) > limits_.distance;
        const auto wiggles_on = [&](int side) { return wiggles_between(*v[side], *v[(side + 1) % 3]); };
        const int longest = std::ranges::max({0, 1, 2}, {}, wiggles_on);
        const double wiggles = wiggles_on(longest);
        // Along a straight direction the sides already show every bump.
        const bool ruled =
            std::min(surface_.u().spans() * surface_.u().degree, surface_.v().spans() * surface_.v().degree) == 1;
        const double most = std::max({sides[0].greatest, sides[1].greatest, sides[2].greatest}) + inradius;
        if (greatest > limits_.distance ||
            !(is_close || (wiggles > wiggles_in_triangle && !ruled && most > limits_.distance)))
            return std::min(greatest, most);

        // Rows run along the side with the most wiggles, and need be no closer than the wiggles across them.
        const glm::dvec2 along = v[(longest + 1) % 3]->wiggles - v[longest]->wiggles;
        const glm::dvec2 to_apex = v[(longest + 2) % 3]->wiggles - v[longest]->wiggles;
        const double wiggles_across = wiggles > 0 ? std::abs(cross(along, to_apex)) / wiggles : 0;
        const auto steps_for = [&](double count) {
            return std::clamp(static_cast<int>(count) + 1, is_close ? 6 : 4, ruled ? 6 : 40);
        };
        const double sampled = peak(steps_for(wiggles), steps_for(wiggles_across), [&](glm::dvec2 place) {
            glm::dvec3 w;
            w[longest] = 1 - place.x - place.y;
            w[(longest + 1) % 3] = place.x;
            w[(longest + 2) % 3] = place.y;
            return at({w.y, w.z});
        });
        return std::min(std::max(greatest, sampled), most);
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
    int misshapen_side(int triangle, const std::array<const Vertex*, 3>& v, const glm::dvec3& lengths) const {
        const glm::dvec2 middle = (v[0]->uv + v[1]->uv + v[2]->uv) / 3.0;
        std::array<glm::dvec3, 3> normals;
        for (int i = 0; i < 3; ++i)
            normals[i] = v[i]->on_crease ? surface_.normal(glm::mix(v[i]->uv, middle, 1e-6)) : v[i]->normal;
        const double shortest = limits_.shortest_side();
        glm::dvec3 turns;
        for (int i = 0; i < 3; ++i) turns[i] = lengths[i] > shortest ? -glm::dot(normals[i], normals[(i + 1) % 3]) : -1;
        const int turning = worst_side(triangle, turns, -least_cosine_);
        if (turning != Triangulation::none || pass_ >= fold_passes) return turning;
        const glm::dvec3 area = glm::cross(v[1]->point - v[0]->point, v[2]->point - v[0]->point);
        const double longest = std::max({lengths.x, lengths.y, lengths.z});
        const bool folded = glm::dot(area, normals[0] + normals[1] + normals[2]) < -1e-3 * limits_.distance * longest;
        return folded ? worst_side(triangle, lengths, shortest) : Triangulation::none;
    }

    /// The distance as the corners tell it, which needs no evaluation; infinite where they cannot be trusted.
    double error_by_corners(const std::array<const Vertex*, 3>& v) const {
        for (const Vertex* corner : v) {
            if (corner->on_crease || !corner->is_regular) return INFINITY;
        }
        const glm::dvec2 low = glm::min(v[0]->wiggles, glm::min(v[1]->wiggles, v[2]->wiggles));
        const glm::dvec2 high = glm::max(v[0]->wiggles, glm::max(v[1]->wiggles, v[2]->wiggles));
        for (const int axis : {0, 1}) {
            const bool over_a_corner = surface_.axis(axis).degree == 1 && high[axis] > std::floor(low[axis]) + 1;
            if (high[axis] - low[axis] > most_wiggles || over_a_corner) return INFINITY;
        }
        if (!lies_along(*v[0], v[1]->point, v[2]->point)) return INFINITY;
        const auto sag = [&](int i) { return sag_between(*v[i], *v[(i + 1) % 3], least_sag_cosine_); };
        return error_within(sag(0), sag(1), sag(2));
    }

    void split_side(int side) {
        splits_.push_back({side / 3, (mesh_.point(mesh_.start(side)) + mesh_.point(mesh_.end(side))) / 2});
    }

    /// The side to split because it is longer than the mesh may have; or `none`.
    int long_side(int triangle, const std::array<const Vertex*, 3>& v) const {
        if (std::isinf(limits_.longest_edge)) return Triangulation::none;
        glm::dvec3 lengths;
        for (int i = 0; i < 3; ++i) {
            const Vertex& next = *v[(i + 1) % 3];
            const bool can_shrink = glm::length(v[i]->shift) + glm::length(next.shift) < limits_.longest_edge / 2;
            lengths[i] = can_shrink ? glm::distance(v[i]->point + v[i]->shift, next.point + next.shift) : 0;
        }
        return worst_side(triangle, lengths, limits_.longest_edge);
    }

    /// How much of a boundary side's distance from the surface is the model's doing. The edge's samples are within the
    /// limit of its own curve, and a trim that is a gap from that curve may be two gaps farther from its chord. If that
    /// does not explain it, the side is too long.
    double excess_from_gap(int side, double error) {
        const int tag = mesh_.constraint(side).tag;
        if (error <= limits_.distance || tag < 0) return 0;
        const FaceErrors& known = boundary_.sides[tag];
        if (error > known.own + 2 * known.gap) job_.ask(boundary_.face.boundary[tag]);
        return std::min(error - known.own, 2 * known.gap);
    }

    /// Triangles are measured with their corners on the surface. Moving a corner to its edge then adds at most its
    /// lift.
    Measured inspect(int triangle) {
        const auto at = [&](int i) { return &vertices_[mesh_.start(3 * triangle + i)]; };
        const std::array<const Vertex*, 3> v{at(0), at(1), at(2)};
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
        if (const double quick = error_by_corners(v); quick <= room) return measured(quick);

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
        const double inner = inner_error(v, sides, std::max({lengths.x, lengths.y, lengths.z}), inradius);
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
    mutable PatchCursor cursor_;
    const KnownBoundary& boundary_;
    Limits limits_;
    double least_cosine_;
    double least_sag_cosine_;

    int pass_ = 0;
    std::vector<Vertex> vertices_;
    std::vector<SideError> sides_;
    std::vector<Measured> errors_;
    std::vector<Split> splits_;
};

}  // namespace

FaceErrors refine(FaceLayout& layout, FaceJob& job, const KnownBoundary& boundary) {
    return Refiner(layout, job, boundary).run();
}

}  // namespace knotwork
