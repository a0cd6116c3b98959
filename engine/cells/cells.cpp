#include "cells/cells.hpp"

#include <unordered_map>

#include "cells/splines.hpp"
#include "model/planar.hpp"

namespace knotwork::gpu {
namespace {

struct Side {
    std::uint32_t curve = 0;
    bool backwards = false;
    glm::vec2 range{0};
    double error = 0;
    std::array<glm::dvec2, 2> bulge{};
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

    std::vector<Cell> run(std::vector<Corners>& all) {
        if (all.empty()) all = pair_triangles();
        std::vector<Cell> cells;
        cells.reserve(all.size());
        for (const Corners& corners : all) cells.push_back(encode(corners));
        return cells;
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
                {3.0 * first - 1.5 * second, 3.0 * second - 1.5 * first}};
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

    Cell encode(const Corners& corners) const {
        const Shape shape = shape_of(corners, true);
        const std::array<Side, 4>& sides = shape.sides;
        std::vector<glm::dvec3> points;
        for (const std::uint32_t vertex : corners) points.push_back(position(vertex));
        glm::dvec2 errors = flat_ ? glm::dvec2(0) : inner_errors(shape, points);
        for (int k = 0; k < 4; ++k) errors[k % 2] = std::max(errors[k % 2], sides[k].error);

        Box box;
        for (const glm::dvec3& point : points) box.add(point);
        double radius = 0;
        for (const glm::dvec3& point : points) radius = std::max(radius, glm::distance(point, box.centre()));

        const Face& face = part_.part->faces[index_];
        const glm::dvec2 lengths(surface_.u().domain().length(), surface_.v().domain().length());
        const auto uv = [&](int k) {
            return glm::vec2(normalised(surface_.u(), shape.corners[k].x),
                             normalised(surface_.v(), shape.corners[k].y));
        };
        const glm::vec4 limits = limits_around(shape.at(0.5, 0.5));
        Cell cell{};
        cell[0] = {splines_.surface, pack_colour(face.colour), face.reversed ? 1 : 0, index_};
        cell[1] = bits(glm::vec4(box.centre() - origin_, 1.001 * radius + errors.x + errors.y));
        cell[2] = bits(glm::vec4(uv(0), uv(1)));
        cell[3] = bits(glm::vec4(uv(2), uv(3)));
        cell[4] = bits(glm::vec4(errors, limits.z, limits.w));
        cell[5] = bits(glm::vec4(sides[0].error, sides[1].error, sides[2].error, sides[3].error));
        cell[10] = bits(glm::vec4(sides[0].range, sides[1].range));
        cell[11] = bits(glm::vec4(sides[2].range, sides[3].range));
        cell[16] = bits(glm::vec4(limits.x, limits.y, 0, 0));

        for (int k = 0; k < 4; ++k) {
            cell[6 + k] = bits(points[k] - origin_, 2 * sides[k].curve + (sides[k].backwards ? 1 : 0));
            cell[12 + k] = bits(glm::vec4(sides[k].bulge[0] / lengths, sides[k].bulge[1] / lengths));
            if (is_tip(corners[k])) cell[16].z |= 1U << k;
        }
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
};

}  // namespace

std::vector<Cell> make_cells(const CellPart& part, std::size_t face, const FaceSplines& splines,
                             std::span<const std::uint32_t> edges, const glm::dvec3& origin,
                             std::vector<Corners>& corners) {
    if (part.faces[face].triangles.empty()) return {};
    return CellMaker(part, face, splines, edges, origin).run(corners);
}

}  // namespace knotwork::gpu
