// The planar triangulation under the mesher. It knows nothing of surfaces: only points, sides that must be kept, and
// which triangles the boundary winds round.
#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <optional>
#include <span>
#include <vector>

namespace knotwork {

/// A constrained Delaunay triangulation of integer points, whose orientation tests are therefore exact.
/// Triangle t owns sides 3t to 3t + 2, anticlockwise. Nothing recurses.
class Triangulation {
public:
    using Point = glm::ivec2;
    static constexpr int none = -1;
    /// Coordinates run from 0 to this.
    static constexpr int extent = 1 << 28;
    /// Vertices below this one are the corners of a frame around everything.
    static constexpr int first_vertex = 4;

    /// What holds a side in place. A boundary adds `winding` to the winding number on its left.
    struct Constraint {
        int tag = none;  ///< The caller's name for it, or `none` on a free side.
        std::int16_t winding = 0;
        bool boundary = false;
    };

    /// A constraint that was in the way: `reached` is as far as the new one got.
    struct Blocked {
        int reached;
        int side;
    };

    explicit Triangulation(std::size_t expected_points);

    /// For one that is still empty. If the polygon is convex and anticlockwise, this does all that inserting its
    /// points, constraining each side with its index, and `classify` would. Otherwise it does nothing, and returns
    /// false.
    bool fill_convex(std::span<const Point> polygon);
    /// Adds a point and returns its vertex, which is an old one if it is there already.
    int insert(Point point, int near_vertex);
    /// The same, but `none` unless the point is new and strictly inside. For use after `classify`.
    int insert_inside(Point point, int near_vertex);
    /// Makes the segment a chain of sides, unless it crosses another constraint.
    std::optional<Blocked> constrain(int from, int to, Constraint constraint);
    void release(int side);
    /// Gives each triangle its winding number.
    void classify();

    static int next(int side) { return side + (static_cast<unsigned>(side) % 3 == 2 ? -2 : 1); }
    static int previous(int side) { return side + (static_cast<unsigned>(side) % 3 == 0 ? 2 : -1); }
    int vertex_count() const { return static_cast<int>(points_.size()); }
    int triangle_count() const { return static_cast<int>(triangles_.size()); }
    Point point(int vertex) const { return points_[vertex]; }
    int start(int side) const { return sides_[side].start; }
    int end(int side) const { return sides_[next(side)].start; }
    int twin(int side) const { return sides_[side].twin; }
    const Constraint& constraint(int side) const { return sides_[side].constraint; }
    int winding(int triangle) const { return triangles_[triangle].winding; }
    bool inside(int triangle) const { return winding(triangle) > 0; }

    /// A triangle counts as changed from when it is made or altered until `mark_seen`.
    bool changed(int triangle) const { return triangles_[triangle].changed; }
    void mark_seen(int triangle) { triangles_[triangle].changed = false; }

private:
    struct Side {
        int start = none;
        int twin = none;
        Constraint constraint{};
    };
    struct Triangle {
        std::int16_t winding = 0;
        bool changed = true;
    };
    struct Location {
        enum class Kind { within, on_side, at_start } kind;
        int side;
    };

    std::int64_t orientation(int a, int b, Point c) const {
        const Point ab = points_[b] - points_[a];
        const Point ac = c - points_[a];
        return std::int64_t{ab.x} * ac.y - std::int64_t{ab.y} * ac.x;
    }
    Location locate(Point point, int near_vertex);
    int add_at(Point point, Location location);
    int add_triangle(int like);
    void set_side(int side, const Side& value);
    void flip(int side);
    bool should_flip(int side) const;
    void restore_delaunay(bool around_new_vertex);
    int find_side(int from, int to) const;
    int clear_the_way(int from, int to, std::vector<std::pair<int, int>>& crossed);
    int append_triangle(int a, int b, int c, std::int16_t winding);
    void join(int side, int other);
    void fan_to_frame();
    void zip_polygon();

    std::vector<Point> points_;
    std::vector<int> leaving_;  ///< For each vertex, a side that starts there.
    std::vector<Side> sides_;
    std::vector<Triangle> triangles_;
    std::vector<int> suspects_;
    std::uint32_t walk_state_ = 1;
};

}  // namespace knotwork
