// An incremental constrained Delaunay triangulation, stored as half-edges, which are called sides here.
// A point is located by a random walk from a vertex nearby (Devillers, Pion and Teillaud, "Walking in a triangulation",
// 2002). It splits the triangle or side that it falls on, and Lawson's flips restore the Delaunay property. A
// constraint is forced in by flipping the sides that cross it (Sloan, "A fast algorithm for generating constrained
// Delaunay triangulations", 1993). Orientation is exact in 64-bit integers, so the structure is always valid. The
// circle test is not, and is allowed only to leave a triangle slightly less than Delaunay.
#include "mesher/triangulating/triangulation.hpp"

#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>

#include "base/assertion.hpp"

namespace knotwork {

Triangulation::Triangulation(std::size_t expected_points) {
    points_.reserve(expected_points + first_vertex);
    leaving_.reserve(expected_points + first_vertex);
    sides_.reserve(6 * expected_points + 6);
    triangles_.reserve(2 * expected_points + 2);
    suspects_.reserve(32);
    points_.assign({{-extent, -extent}, {2 * extent, -extent}, {2 * extent, 2 * extent}, {-extent, 2 * extent}});
    leaving_.assign({0, 1, 2, 5});
    sides_.assign({{0, none}, {1, none}, {2, 3}, {0, 2}, {2, none}, {3, none}});
    triangles_.resize(2);
}

Triangulation::Location Triangulation::locate(Point point, int near_vertex) {
    KNOTWORK_ASSERT(std::min(point.x, point.y) >= 0 && std::max(point.x, point.y) <= extent);
    int triangle = leaving_[near_vertex] / 3;
    for (;;) {
        // A walk that always tried the same side first could circle for ever among constraints.
        walk_state_ = walk_state_ * 1664525U + 1013904223U;
        int side = 3 * triangle + static_cast<int>((walk_state_ >> 16U) % 3);
        Location found{Location::Kind::within, side};
        int tried = 0;
        for (; tried < 3; ++tried, side = next(side)) {
            const std::int64_t turn = orientation(start(side), end(side), point);
            if (turn < 0) break;
            if (turn > 0) continue;
            if (points_[start(side)] == point) return {Location::Kind::at_start, side};
            found = {Location::Kind::on_side, side};
        }
        if (tried == 3) return found;
        triangle = twin(side) / 3;
    }
}

int Triangulation::insert(Point point, int near_vertex) {
    const Location location = locate(point, near_vertex);
    return location.kind == Location::Kind::at_start ? start(location.side) : add_at(point, location);
}

int Triangulation::insert_inside(Point point, int near_vertex) {
    const Location location = locate(point, near_vertex);
    if (location.kind == Location::Kind::at_start || !inside(location.side / 3)) return none;
    if (location.kind == Location::Kind::on_side && constraint(location.side).boundary) return none;
    return add_at(point, location);
}

int Triangulation::add_triangle(int like) {
    triangles_.push_back({triangles_[like].winding, true});
    for (int i = 0; i < 3; ++i) sides_.emplace_back();
    return 3 * (triangle_count() - 1);
}

void Triangulation::set_side(int side, const Side& value) {
    sides_[side] = value;
    leaving_[value.start] = side;
    if (value.twin != none) sides_[value.twin].twin = side;
}

/// Splits one triangle into three, or the two on a side into four.
int Triangulation::add_at(Point point, Location location) {
    const int vertex = vertex_count();
    points_.push_back(point);
    leaving_.push_back(none);

    // The sides around the new vertex, anticlockwise, each with the first side of the triangle that it will be in.
    struct Rim {
        Side side;
        int slot;
        Constraint spoke;
    };
    std::array<Rim, 4> rim{};
    int count = 0;
    const auto take = [&](int side, bool reuse, Constraint spoke) {
        const Side old = sides_[side];
        rim[count++] = {old, reuse ? side - side % 3 : add_triangle(side / 3), spoke};
    };
    const int side = location.side;
    if (location.kind == Location::Kind::within) {
        take(side, true, {});
        take(next(side), false, {});
        take(previous(side), false, {});
    } else {
        for (const int split : {side, twin(side)}) {
            take(next(split), true, constraint(split));
            take(previous(split), false, {});
        }
    }
    for (int i = 0; i < count; ++i) {
        const Rim& here = rim[i];
        const Rim& after = rim[(i + 1) % count];
        Constraint inward = after.spoke;
        inward.winding = static_cast<std::int16_t>(-inward.winding);
        set_side(here.slot, here.side);
        sides_[here.slot + 1] = {after.side.start, after.slot + 2, inward};
        sides_[here.slot + 2] = {vertex, rim[(i + count - 1) % count].slot + 1, here.spoke};
        triangles_[here.slot / 3].changed = true;
        suspects_.push_back(here.slot);
    }
    leaving_[vertex] = rim[0].slot + 2;
    restore_delaunay(true);
    return vertex;
}

/// Turns triangles (a, b, c) and (b, a, d) into (a, d, c) and (b, c, d). The new diagonal is `next(side)`.
void Triangulation::flip(int side) {
    const int other = twin(side);
    const Side from_b = sides_[next(side)];
    const Side from_a = sides_[next(other)];
    const int c = start(previous(side));
    const int d = start(previous(other));
    KNOTWORK_ASSERT(constraint(side).tag == none);
    KNOTWORK_ASSERT(orientation(start(side), d, points_[c]) > 0 && orientation(end(side), c, points_[d]) > 0);
    set_side(side, from_a);
    set_side(other, from_b);
    sides_[next(side)] = {d, next(other)};
    sides_[next(other)] = {c, next(side)};
    triangles_[side / 3].changed = triangles_[other / 3].changed = true;
}

/// Only when the circle test is certain in spite of rounding, so that flipping always ends.
bool Triangulation::should_flip(int side) const {
    if (twin(side) == none || constraint(side).tag != none) return false;
    const Point d = points_[start(previous(twin(side)))];
    const glm::dvec2 a = points_[start(side)] - d;
    const glm::dvec2 b = points_[end(side)] - d;
    const glm::dvec2 c = points_[start(previous(side))] - d;
    const glm::dvec3 heights(glm::dot(a, a), glm::dot(b, b), glm::dot(c, c));
    const glm::dvec3 rising(b.x * c.y, c.x * a.y, a.x * b.y);
    const glm::dvec3 falling(b.y * c.x, c.y * a.x, a.y * b.x);
    const double determinant = glm::dot(heights, rising - falling);
    return determinant > 0 && determinant > 2e-15 * glm::dot(heights, glm::abs(rising) + glm::abs(falling));
}

void Triangulation::restore_delaunay(bool around_new_vertex) {
    while (!suspects_.empty()) {
        const int side = suspects_.back();
        suspects_.pop_back();
        if (!should_flip(side)) continue;
        const int other = twin(side);
        flip(side);
        suspects_.push_back(side);
        suspects_.push_back(previous(other));
        if (!around_new_vertex) suspects_.insert(suspects_.end(), {other, previous(side)});
    }
}

int Triangulation::find_side(int from, int to) const {
    // Only the frame's corners lack a full ring of triangles, so turn about the other end.
    const bool swapped = from < first_vertex;
    if (swapped) std::swap(from, to);
    if (from < first_vertex) {
        int side = 0;
        while (start(side) != to || end(side) != from) ++side;
        return side;
    }
    int side = leaving_[from];
    while (end(side) != to) side = twin(previous(side));
    return swapped ? twin(side) : side;
}

/// Flips the sides that cross a segment until none does (Sloan's method), and returns the side along it.
int Triangulation::clear_the_way(int from, int to, std::vector<std::pair<int, int>>& crossed) {
    const auto apart = [&](int a, int b, int c, int d) {
        const std::int64_t first = orientation(a, b, points_[c]);
        const std::int64_t second = orientation(a, b, points_[d]);
        return (first > 0 && second < 0) || (first < 0 && second > 0);
    };
    std::vector<std::pair<int, int>> remaining;
    while (!crossed.empty()) {
        for (const auto& [a, b] : crossed) {
            const int side = find_side(a, b);
            const int other = twin(side);
            const int c = start(previous(side));
            const int d = start(previous(other));
            if (!apart(c, d, a, b)) {
                remaining.emplace_back(a, b);
                continue;
            }
            flip(side);
            suspects_.insert(suspects_.end(), {side, next(side), previous(side), other, previous(other)});
            if (apart(from, to, c, d)) remaining.emplace_back(c, d);
        }
        crossed.swap(remaining);
        remaining.clear();
    }
    return find_side(from, to);
}

std::optional<Triangulation::Blocked> Triangulation::constrain(int from, int to, Constraint constraint) {
    const Point target = points_[to];
    std::vector<std::pair<int, int>> crossed;
    while (from != to) {
        // The triangle at `from` that the segment leaves through, or along whose first side it runs.
        int side = leaving_[from];
        while (orientation(from, end(side), target) < 0 || orientation(from, start(previous(side)), target) >= 0) {
            side = twin(previous(side));
        }
        if (orientation(from, end(side), target) != 0) {
            int stop = none;
            for (side = next(side); stop == none;) {
                if (sides_[side].constraint.tag != none) return Blocked{from, side};
                crossed.emplace_back(start(side), end(side));
                const int apex = start(previous(twin(side)));
                const std::int64_t turn = orientation(from, to, points_[apex]);
                if (turn == 0) stop = apex;
                side = turn > 0 ? next(twin(side)) : previous(twin(side));
            }
            side = clear_the_way(from, stop, crossed);
        }
        for (const int sign : {1, -1}) {
            Constraint& held = sides_[sign > 0 ? side : twin(side)].constraint;
            if (!held.boundary) held.tag = constraint.tag;
            held.winding = static_cast<std::int16_t>(held.winding + sign * constraint.winding);
            held.boundary = held.boundary || constraint.boundary;
        }
        from = end(side);
        restore_delaunay(false);
    }
    return std::nullopt;
}

void Triangulation::release(int side) {
    sides_[side].constraint = sides_[twin(side)].constraint = {};
}

/// A flood from the frame inward. Crossing a boundary changes the count by that boundary's winding.
void Triangulation::classify() {
    std::vector<char> reached(triangles_.size());
    std::vector<int> pending;
    pending.reserve(64);
    pending.push_back(leaving_[0] / 3);
    reached[pending[0]] = 1;
    triangles_[pending[0]].winding = 0;
    while (!pending.empty()) {
        const int triangle = pending.back();
        pending.pop_back();
        for (int side = 3 * triangle; side < 3 * triangle + 3; ++side) {
            if (twin(side) == none || reached[twin(side) / 3] != 0) continue;
            const int neighbour = twin(side) / 3;
            reached[neighbour] = 1;
            triangles_[neighbour].winding = static_cast<std::int16_t>(winding(triangle) - constraint(side).winding);
            pending.push_back(neighbour);
        }
    }
}

}  // namespace knotwork
