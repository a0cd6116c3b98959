#include "cells/cells.hpp"

#include <unordered_map>

#include "cells/splines.hpp"
#include "model/planar.hpp"
#include "shaders/passes.h"

namespace knotwork::gpu {
namespace {

struct Side {
    std::uint32_t curve = 0;
    bool backwards = false;
    glm::vec2 range{0};
    double error = 0;
    std::array<glm::dvec2, 2> bulge{};
    std::optional<Node> on_edge{};  ///< The sample that it follows.
};

/// A cell in (u, v): bilinear between its corners, plus each side's bulge fading out across it.
struct Shape {
    std::array<glm::dvec2, 4> corners;
    std::array<Side, 4> sides;

    glm::dvec2 at(double s, double t) const {
        const auto bulge = [&](int k, double x) {
            return 3 * x * (1 - x) * glm::mix(sides[k].bulge[0], sides[k].bulge[1], x);
        };
        return glm::mix(glm::mix(corners[0], corners[1], s), glm::mix(corners[3], corners[2], s), t) +
               (1 - t) * bulge(0, s) + s * bulge(1, t) + t * bulge(2, 1 - s) + (1 - s) * bulge(3, 1 - t);
    }

    /// Whether `point` is on the inner side of both halves of side k.
    bool sees(int k, glm::dvec2 point) const {
        const glm::dvec2 from = corners[k];
        const glm::dvec2 to = corners[(k + 1) % 4];
        const glm::dvec2 middle = (from + to) / 2.0 + 0.375 * (sides[k].bulge[0] + sides[k].bulge[1]);
        return cross(middle - from, point - middle) > 0 && cross(to - middle, point - middle) > 0;
    }
};

std::uint64_t key_of(std::uint32_t from, std::uint32_t to) {
    return std::uint64_t{from} << 32U | to;
}

bool is_one_float(const glm::dvec3& a, const glm::dvec3& b) {
    return bits(a.x) == bits(b.x) && bits(a.y) == bits(b.y) && bits(a.z) == bits(b.z);
}

/// `points` start with the corners. The rest of the cell is within `slack` of their hull.
void set_bounds(shaders::CellHead& head, std::span<const glm::dvec3> points, double slack) {
    const glm::dvec3 centre = (points[0] + points[1] + points[2] + points[3]) / 4.0;
    const glm::dvec3 area = glm::cross(points[2] - points[0], points[3] - points[1]);
    const glm::dvec3 normal = area / std::max(glm::length(area), 1e-300);
    glm::dvec2 reach(0);
    for (const glm::dvec3& point : points)
        reach = glm::max(reach, {glm::distance(point, centre), std::abs(glm::dot(point - centre, normal))});
    head.radius = static_cast<float>(1.001 * reach.x + slack);
    head.thickness = static_cast<float>(reach.y + slack);
}

class CellMaker {
public:
    CellMaker(const CellPart& part, std::size_t face, const FaceSplines& splines, std::span<const std::uint32_t> edges,
              const glm::dvec3& origin)
        : part_(part),
          index_(face),
          plan_(part.faces[face]),
          surface_(plan_.patches()),
          splines_(splines),
          edges_(edges),
          origin_(origin),
          flat_(!plan_.grid || plan_.grid->flat()) {
        for (const BoundarySide& side : plan_.boundary) fixed_[key_of(side.from, side.to)] = boundary_side(side);
    }

    FaceCells run(std::vector<Corners>& all) && {
        if (all.empty()) all = pair_triangles();
        made_.cells.reserve(all.size());
        for (const Corners& corners : all) made_.cells.push_back(encode(corners));
        if (shares_errors()) agree_within_face(all);
        return std::move(made_);
    }

private:
    glm::dvec3 position(std::uint32_t vertex) const {
        const Node node = plan_.nodes[vertex];
        if (node.edge == Node::vertex) return part_.part->vertices[node.index];
        if (!node.shared()) return surface_.point(plan_.parameters[vertex]);
        return part_.curve(node.edge).point(part_.edges[node.edge].samples.parameters[node.index]);
    }

    Side boundary_side(const BoundarySide& side) const {
        if (side.trim == BoundarySide::no_trim) return {};
        const TrimPlan& trim = plan_.trims[side.trim];
        const EdgePlan& edge = part_.edges[trim.trim->edge];
        if (edge.collapsed) return {};
        const Interval piece{edge.samples.parameters[side.sample], edge.samples.parameters[side.sample + 1]};
        const auto offset = [&](double share) {
            const glm::dvec2 uv = trim.curve.point(piece.at(trim.trim->reversed ? 1 - share : share));
            return uv - glm::mix(plan_.parameters[side.from], plan_.parameters[side.to], share);
        };
        const glm::dvec2 first = offset(1.0 / 3);
        const glm::dvec2 second = offset(2.0 / 3);
        const Axis& axis = part_.curve(trim.trim->edge).u();
        return {edges_[trim.trim->edge],
                trim.trim->reversed,
                {normalised(axis, piece.min), normalised(axis, piece.max)},
                step_error(part_.curve(trim.trim->edge), piece),
                {3.0 * first - 1.5 * second, 3.0 * second - 1.5 * first},
                Node{trim.trim->edge, side.sample}};
    }

    /// The crease that runs through both vertices, as its direction and its curve.
    std::optional<std::pair<int, std::uint32_t>> crease_through(std::uint32_t a, std::uint32_t b) const {
        for (const int axis : {0, 1}) {
            const double value = plan_.parameters[a][axis];
            const auto& creases = splines_.creases[axis];
            const auto found = std::lower_bound(creases.begin(), creases.end(), std::pair(value, 0U));
            if (found != creases.end() && found->first == value && plan_.parameters[b][axis] == value)
                return std::pair(1 - axis, found->second);
        }
        return std::nullopt;
    }

    int steps_between(glm::dvec2 a, glm::dvec2 b) const {
        return std::max(probe_steps(surface_.u(), a.x, b.x), probe_steps(surface_.v(), a.y, b.y));
    }

    /// Worked out from the lower vertex, so that both of its cells get the same numbers.
    Side inner_side(std::uint32_t from, std::uint32_t to) const {
        Side side{.backwards = from > to};
        if (flat_ || from == to) return side;
        const glm::dvec2 a = plan_.parameters[std::min(from, to)];
        const glm::dvec2 b = plan_.parameters[std::max(from, to)];
        const auto crease = crease_through(from, to);
        if (crease) {
            const Axis& along = surface_.axis(crease->first);
            side.curve = crease->second;
            side.range = {normalised(along, a[crease->first]), normalised(along, b[crease->first])};
        }
        const int steps = steps_between(a, b) + 1;
        for (int i = 0; i < steps; ++i) {
            const glm::dvec2 d = b - a;
            const SecondJet jet = surface_.second_jet(a + d * ((i + 0.5) / steps));
            const glm::dvec3 bend = jet.duu * (d.x * d.x) + jet.duv * (2 * d.x * d.y) + jet.dvv * (d.y * d.y);
            // A crease shows, so bending within the surface counts there too.
            const glm::dvec3 across = crease ? jet.du * d.x + jet.dv * d.y : glm::cross(jet.du, jet.dv);
            if (glm::length(across) == 0) continue;
            const double seen = (crease ? glm::length(glm::cross(bend, across)) : std::abs(glm::dot(bend, across))) /
                                glm::length(across);
            side.error = std::max(side.error, peak_allowance * seen / 8);
        }
        return side;
    }

    Shape shape_of(const Corners& corners, bool measure) const {
        Shape shape{};
        for (int k = 0; k < 4; ++k) {
            shape.corners[k] = plan_.parameters[corners[k]];
            const auto fixed = fixed_.find(key_of(corners[k], corners[(k + 1) % 4]));
            shape.sides[k] = fixed != fixed_.end() ? fixed->second
                             : measure             ? inner_side(corners[k], corners[(k + 1) % 4])
                                                   : Side{};
        }
        return shape;
    }

    /// Whether a quadrilateral keeps its sense everywhere, with room to spare.
    bool is_sound(const Corners& corners) const {
        const Shape shape = shape_of(corners, false);
        const double whole = cross(shape.corners[2] - shape.corners[0], shape.corners[3] - shape.corners[1]) / 2;
        constexpr double step = 0.01;
        for (const double s : {0.0, 0.5, 1 - step}) {
            for (const double t : {0.0, 0.5, 1 - step}) {
                const glm::dvec2 here = shape.at(s, t);
                if (!(cross(shape.at(s + step, t) - here, shape.at(s, t + step) - here) >
                      0.1 * std::abs(whole) * step * step))
                    return false;
            }
        }
        // Across from a side with fewer steps, a corner may be joined to the far half of a bent side.
        for (int k = 0; k < 4; ++k) {
            if (!shape.sees(k, shape.corners[(k + 2) % 4]) || !shape.sees(k, shape.corners[(k + 3) % 4])) return false;
        }
        return true;
    }

    /// Takes away the longest diagonals first. In a cell of the grid, that is the cell's own.
    std::vector<Corners> pair_triangles() const {
        const std::vector<glm::uvec3>& triangles = plan_.triangles;
        const auto corner = [&](std::size_t side, std::size_t ahead) {
            return triangles[side / 3][static_cast<int>((side + ahead) % 3)];
        };
        std::unordered_map<std::uint64_t, std::size_t> sides(3 * triangles.size());
        std::vector<std::tuple<double, std::size_t, std::size_t>> diagonals;
        for (std::size_t side = 0; side < 3 * triangles.size() && plan_.grid; ++side) {
            const std::uint32_t a = corner(side, 0);
            const std::uint32_t b = corner(side, 1);
            if (fixed_.contains(key_of(a, b)) || crease_through(a, b)) continue;
            sides[key_of(a, b)] = side;
            const auto twin = sides.find(key_of(b, a));
            if (twin == sides.end()) continue;
            const glm::dvec2 cells =
                (plan_.grid->to_cells(plan_.parameters[a]) - plan_.grid->to_cells(plan_.parameters[b])) *
                plan_.grid->cell_shape();
            diagonals.emplace_back(-std::abs(cells.x) - std::abs(cells.y), side, twin->second);
        }
        std::sort(diagonals.begin(), diagonals.end());

        std::vector<Corners> cells;
        std::vector<bool> paired(triangles.size());
        for (const auto& [order, side, twin] : diagonals) {
            const Corners corners{corner(side, 1), corner(side, 2), corner(twin, 1), corner(twin, 2)};
            if (paired[side / 3] || paired[twin / 3] || !is_sound(corners)) continue;
            paired[side / 3] = paired[twin / 3] = true;
            cells.push_back(corners);
        }
        for (std::size_t t = 0; t < triangles.size(); ++t) {
            if (paired[t]) continue;
            // The base is the side that bends most, so that the cell fans out from the corner that can see it.
            const auto bend = [&](std::size_t side) {
                const auto fixed = fixed_.find(key_of(corner(side, 0), corner(side, 1)));
                return fixed == fixed_.end() ? -1 : fixed->second.error;
            };
            std::size_t base = 3 * t;
            for (const std::size_t side : {3 * t + 1, 3 * t + 2}) base = bend(side) > bend(base) ? side : base;
            cells.push_back({corner(base, 0), corner(base, 1), corner(base, 2), corner(base, 2)});
        }
        return cells;
    }

    /// The distances that one step would leave along s and along t, with the twist shared out between them.
    glm::dvec2 inner_errors(const Shape& shape, std::vector<glm::dvec3>& points) const {
        const auto& c = shape.corners;
        const int columns = std::min(16, std::max(steps_between(c[0], c[1]), steps_between(c[3], c[2])));
        const int rows = std::min(16, std::max(steps_between(c[0], c[3]), steps_between(c[1], c[2])));
        const glm::dvec2 middle = shape.at(0.5, 0.5);
        std::vector<glm::dvec3> normals;
        const std::size_t first = points.size();
        for (int j = 0; j <= rows; ++j) {
            for (int i = 0; i <= columns; ++i) {
                const glm::dvec2 uv =
                    glm::mix(shape.at(static_cast<double>(i) / columns, static_cast<double>(j) / rows), middle, 1e-9);
                const Jet jet = surface_.jet(uv);
                points.push_back(jet.point);
                normals.push_back(surface_.normal(uv, jet));
            }
        }
        const std::size_t width = columns + 1;
        const glm::dvec3* p = points.data() + first;
        glm::dvec3 bends(0);
        for (std::size_t n = 0; n < normals.size(); ++n) {
            const auto rise = [&](double& most, const glm::dvec3& difference, const glm::dvec3& normal) {
                most = std::max(most, std::abs(glm::dot(difference, normal)));
            };
            const bool last_column = n % width + 1 == width;
            const bool last_row = n + width >= normals.size();
            if (n % width > 0 && !last_column) rise(bends.x, p[n + 1] - p[n] - (p[n] - p[n - 1]), normals[n]);
            if (n >= width && !last_row) rise(bends.y, p[n + width] - p[n] - (p[n] - p[n - width]), normals[n]);
            if (last_column || last_row) continue;
            rise(bends.z, p[n + width + 1] - p[n + width] - (p[n + 1] - p[n]),
                 (normals[n] + normals[n + 1] + normals[n + width] + normals[n + width + 1]) / 4.0);
        }
        bends *= glm::dvec3(columns * columns, rows * rows, 2 * columns * rows) * (peak_allowance / 8);
        const double balance = std::sqrt((bends.x + 0.02 * bends.z + 1e-300) / (bends.y + 0.02 * bends.z + 1e-300));
        return {bends.x + bends.z / 2 * balance, bends.y + bends.z / 2 / balance};
    }

    /// The lowest and highest (u, v) that are on the same side of every crease as `middle`.
    glm::vec4 limits_around(glm::dvec2 middle) const {
        glm::vec4 limits(0, 0, 1, 1);
        for (const int axis : {0, 1}) {
            const auto& creases = splines_.creases[axis];
            const auto above = std::lower_bound(creases.begin(), creases.end(), std::pair(middle[axis], 0U));
            if (above != creases.begin()) limits[axis] = normalised(surface_.axis(axis), above[-1].first);
            if (above != creases.end())
                limits[axis + 2] = std::nextafter(normalised(surface_.axis(axis), above->first), 0.0F);
        }
        return limits;
    }

    /// Whether a whole line of parameters meets at a vertex with different normals, as at a cone's tip.
    bool is_tip(std::uint32_t vertex) const {
        if (flat_ || plan_.nodes[vertex].edge != Node::vertex) return false;
        const glm::dvec2 here = plan_.parameters[vertex];
        for (const int axis : {0, 1}) {
            const Interval domain = surface_.axis(axis).domain();
            glm::dvec2 there = here;
            there[axis] += (here[axis] < domain.at(0.5) ? 0.3 : -0.3) * domain.length();
            if (glm::distance(surface_.point(here), surface_.point(there)) < 1e-6 * surface_.size())
                return angle_between(surface_.normal(here), surface_.normal(there)) > sharp_angle;
        }
        return false;
    }

    /// Whether a side is divided as finely as the insides of both of its cells. Otherwise the triangles that join it
    /// to them are long, and on a twisted surface they stray. A part that may be reshaped does without, since its cells
    /// are made again a few at a time.
    bool shares_errors() const { return !flat_ && part_.limits.cells_per_span == 0; }

    void agree_within_face(const std::vector<Corners>& all) {
        std::unordered_map<std::uint64_t, std::uint32_t*> first_seen(2 * all.size());
        for (std::size_t c = 0; c < all.size(); ++c) {
            for (int k = 0; k < 4; ++k) {
                const std::uint32_t from = all[c][k];
                const std::uint32_t to = all[c][(k + 1) % 4];
                std::uint32_t& own = made_.cells[c].side_errors[k];
                std::uint32_t& other =
                    *first_seen.try_emplace(key_of(std::min(from, to), std::max(from, to)), &own).first->second;
                own = other = greater_errors(own, other);
            }
        }
    }

    std::uint32_t region_of(const glm::vec4& limits) {
        const auto [found, is_new] = regions_.try_emplace(key_of(bits(limits.x), bits(limits.y)), made_.regions.size());
        const Face& face = part_.part->faces[index_];
        const std::uint32_t flags =
            (face.reversed ? shaders::face_reversed : 0) | (plan_.grid && flat_ ? shaders::face_plane : 0);
        if (is_new)
            made_.regions.push_back(
                {{splines_.surface, pack_colour(face.colour), flags, static_cast<std::uint32_t>(index_)}, limits});
        return found->second;
    }

    /// As `shaders::CellCorner::side`, without the flags that depend on its ends.
    std::uint32_t encode(const Side& side) {
        const glm::dvec2 lengths(surface_.u().domain().length(), surface_.v().domain().length());
        const glm::vec4 bulge(side.bulge[0] / lengths, side.bulge[1] / lengths);
        std::uint32_t code = (side.backwards ? shaders::side_backwards : 0) |
                             (side.on_edge && side.curve == 0 ? shaders::side_chord : 0);
        if (side.curve != 0 || glm::length(bulge) > float_step) {
            made_.bent_sides.push_back({side.range, side.curve, 0, bulge});
            code |= static_cast<std::uint32_t>(made_.bent_sides.size()) << shaders::side_flag_bits;
        }
        return code;
    }

    shaders::Cell encode(const Corners& corners) {
        const Shape shape = shape_of(corners, true);
        const glm::dvec2 middle = shape.at(0.5, 0.5);
        std::vector<glm::dvec3> points;
        for (const std::uint32_t vertex : corners) points.push_back(position(vertex));
        const glm::dvec2 errors = flat_ ? glm::dvec2(0) : inner_errors(shape, points);

        shaders::Cell cell{.head = {region_of(limits_around(middle)), pack_errors(errors)}};
        double slack = errors.x + errors.y;
        for (int k = 0; k < 4; ++k) {
            const Side& side = shape.sides[k];
            const glm::dvec3& end = points[(k + 1) % 4];
            shaders::CellCorner& corner = cell.corners[k];
            corner = {points[k] - origin_, encode(side) | (is_tip(corners[k]) ? shaders::side_from_tip : 0)};
            if (is_one_float(points[k] - origin_, end - origin_)) corner.side |= shaders::side_collapsed;
            // The steps of a very short side would round to one point.
            const bool follows_cell =
                shares_errors() && glm::distance(points[k], end) > 4 * shaders::highest_level * part_.rounding;
            cell.side_errors[k] =
                pack_errors(follows_cell ? glm::dvec2(std::max(side.error, errors[k % 2]), errors[1 - k % 2])
                                         : glm::dvec2(side.error, 0));
            cell.parameters[k] = {normalised(surface_.u(), shape.corners[k].x),
                                  normalised(surface_.v(), shape.corners[k].y)};
            cell.normals[k] = pack_normal(surface_.normal(glm::mix(shape.corners[k], middle, 1e-9)));
            if (side.on_edge)
                made_.on_edges.push_back({static_cast<std::uint32_t>(made_.cells.size()), k, *side.on_edge});
            slack = std::max(slack, side.error);
        }
        set_bounds(cell.head, points, slack);
        return cell;
    }

    const CellPart& part_;
    std::size_t index_;
    const CellFace& plan_;
    const BezierGrid& surface_;
    const FaceSplines& splines_;
    std::span<const std::uint32_t> edges_;
    glm::dvec3 origin_;
    bool flat_;
    std::unordered_map<std::uint64_t, Side> fixed_;  ///< The boundary's sides.
    std::unordered_map<std::uint64_t, std::uint32_t> regions_;
    FaceCells made_;
};

}  // namespace

FaceCells make_cells(const CellPart& part, std::size_t face, const FaceSplines& splines,
                     std::span<const std::uint32_t> edges, const glm::dvec3& origin, std::vector<Corners>& corners) {
    if (part.faces[face].triangles.empty()) return {};
    return CellMaker(part, face, splines, edges, origin).run(corners);
}

void agree_on_edges(const CellPart& part, std::span<FaceCells> faces) {
    std::vector<std::size_t> firsts{0};
    for (const EdgePlan& edge : part.edges) firsts.push_back(firsts.back() + edge.samples.parameters.size());
    std::vector<std::uint32_t> agreed(firsts.back());
    // The first pass finds the greatest, and the second hands it back.
    for (int pass = 0; pass < 2; ++pass) {
        for (FaceCells& face : faces) {
            for (const FaceCells::EdgeSide& each : face.on_edges) {
                std::uint32_t& own = face.cells[each.cell].side_errors[each.side];
                std::uint32_t& all = agreed[firsts[each.after.edge] + each.after.index];
                own = all = greater_errors(own, all);
            }
        }
    }
}

void link_cells(const FaceCells& face, Words& page, std::vector<shaders::Cell>& cells) {
    const std::uint32_t regions = append(page, face.regions);
    const std::uint32_t sides = append(page, face.bent_sides);
    for (shaders::Cell cell : face.cells) {
        cell.head.face = regions + shaders::face_size * cell.head.face;
        for (shaders::CellCorner& corner : cell.corners) {
            const std::uint32_t bent = corner.side >> shaders::side_flag_bits;
            if (bent != 0) corner.side += (sides + shaders::side_size * (bent - 1) - bent) << shaders::side_flag_bits;
        }
        cells.push_back(cell);
    }
}

}  // namespace knotwork::gpu
