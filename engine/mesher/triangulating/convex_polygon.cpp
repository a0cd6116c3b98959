// Many faces are bounded by one convex loop in (u, v). That is triangulated directly, which saves locating and
// constraining each of its points. The inside is zipped up from one end and flipped to Delaunay. The
// outside is fanned to the corners of the frame.
#include <algorithm>
#include <glm/glm.hpp>
#include <glm/gtc/type_precision.hpp>

#include "mesher/triangulating/triangulation.hpp"

namespace knotwork {
namespace {

/// The corner of the frame that is on the right of a side in this direction. They count anticlockwise from the lowest.
int corner_beside(glm::ivec2 way) {
    if (way.x > 0 && way.y >= 0) return 1;
    if (way.y > 0) return 2;
    return way.x < 0 ? 3 : 0;
}

/// Whether the points go once round anticlockwise, and never turn right, stand still or turn back.
bool is_convex(std::span<const Triangulation::Point> points) {
    int quarter_turns = 0;
    Triangulation::Point from = points.back();
    glm::i64vec2 before = from - points[points.size() - 2];
    for (const Triangulation::Point to : points) {
        const glm::i64vec2 way = to - from;
        const std::int64_t turn = before.x * way.y - before.y * way.x;
        if (turn < 0 || (turn == 0 && before.x * way.x + before.y * way.y <= 0)) return false;
        quarter_turns += (corner_beside(way) - corner_beside(before) + 4) % 4;
        from = to;
        before = way;
    }
    return quarter_turns == 4;
}

}  // namespace

bool Triangulation::fill_convex(std::span<const Point> polygon) {
    if (polygon.size() < 3 || !is_convex(polygon)) return false;
    points_.insert(points_.end(), polygon.begin(), polygon.end());
    leaving_.resize(points_.size());
    sides_.clear();
    triangles_.clear();
    fan_to_frame();
    zip_polygon();
    restore_delaunay(false);
    return true;
}

int Triangulation::append_triangle(int a, int b, int c, std::int16_t winding) {
    const int first = 3 * triangle_count();
    triangles_.push_back({winding, true});
    for (const int vertex : {a, b, c}) {
        leaving_[vertex] = static_cast<int>(sides_.size());
        sides_.push_back({vertex});
    }
    return first;
}

void Triangulation::join(int side, int other) {
    sides_[side].twin = other;
    sides_[other].twin = side;
}

/// Side i of the polygon gets triangle i, whose first side runs back along it. Where the corner changes, one more
/// triangle fills the gap.
void Triangulation::fan_to_frame() {
    const int count = vertex_count() - first_vertex;
    for (int i = 0; i < count; ++i) {
        const int from = first_vertex + i;
        const int to = first_vertex + (i + 1 == count ? 0 : i + 1);
        sides_[append_triangle(to, from, corner_beside(points_[to] - points_[from]), 0)].constraint = {i, -1, true};
    }
    for (int before = count - 1, i = 0; i < count; before = i++) {
        int open = 3 * before + 2;
        while (start(open) != start(3 * i + 2)) {
            const int gap = append_triangle(first_vertex + i, start(open), (start(open) + 1) % first_vertex, 0);
            join(open, gap);
            open = gap + 2;
        }
        join(open, 3 * i + 1);
    }
}

/// Each step cuts off one of the two corners beside the last cut, by the shorter diagonal that leaves an area on both
/// of its sides.
void Triangulation::zip_polygon() {
    const auto after = [&](int vertex) { return vertex + 1 == vertex_count() ? first_vertex : vertex + 1; };
    const auto before = [&](int vertex) { return (vertex == first_vertex ? vertex_count() : vertex) - 1; };
    const auto turns_left = [&](int a, int b, int c) { return orientation(a, b, points_[c]) > 0; };
    const auto squared_length = [&](int a, int b) {
        const glm::dvec2 way = points_[b] - points_[a];
        return glm::dot(way, way);
    };
    const auto join_to = [&](int side, int other) {
        join(side, other);
        const int tag = constraint(other).tag;
        if (tag == none) suspects_.push_back(side);
        if (tag != none) sides_[side].constraint = {tag, 1, true};
    };
    const auto outside = [&](int vertex) { return 3 * (vertex - first_vertex); };

    // From an end of the longer way, which is where Delaunay triangles are shortest.
    Point low(extent);
    Point high(0);
    for (const Point point : std::span(points_).subspan(first_vertex)) {
        low = glm::min(low, point);
        high = glm::max(high, point);
    }
    const int longer = high.x - low.x >= high.y - low.y ? 0 : 1;
    const auto rank = [&](Point point) { return std::pair(point[longer], point[1 - longer]); };
    auto front = static_cast<int>(std::ranges::min_element(points_.begin() + first_vertex, points_.end(), {}, rank) -
                                  points_.begin());
    int back = before(front);
    int cut = outside(back);
    while (after(front) != back) {
        const int ahead = after(front);
        const int behind = before(back);
        const bool may_advance = turns_left(back, front, ahead) && (ahead == behind || turns_left(behind, back, ahead));
        const bool may_retreat = turns_left(behind, back, front) && turns_left(behind, front, ahead);
        const bool advances =
            may_advance && (!may_retreat || squared_length(back, ahead) <= squared_length(front, behind));
        const int side = append_triangle(back, front, advances ? ahead : behind, 1);
        join_to(side, cut);
        join_to(side + (advances ? 1 : 2), outside(advances ? front : behind));
        cut = side + (advances ? 2 : 1);
        (advances ? front : back) = advances ? ahead : behind;
    }
    join_to(cut, outside(front));
}

}  // namespace knotwork
