// Questions about the region within a face's trims, answered on polygons that follow the trims. Where a line crosses a
// polygon, the crossing is refined on the exact trim, so the polygon need only be fine enough to have the right
// crossings.
#include "model/trim_region.hpp"

#include <cmath>
#include "base/box_tree.hpp"

#include "model/planar.hpp"
#include "model/winding.hpp"

namespace knotwork {

std::vector<double> probe_parameters(const BezierGrid& curve, int steps) {
    const Axis& axis = curve.u();
    const int spans = static_cast<int>(axis.spans());
    const int per_span = axis.degree == 1 ? 1 : std::max((axis.degree + 1) / 2, (steps + spans - 1) / spans);
    std::vector<double> parameters;
    parameters.reserve(spans * per_span + 1);
    for (int k = 0; k < spans; ++k) {
        for (int i = 0; i < per_span; ++i) parameters.push_back(axis.span(k).at(static_cast<double>(i) / per_span));
    }
    parameters.push_back(axis.domain().max);
    return parameters;
}

double find_crossing(const BezierGrid& curve, int axis, double value, double a, double b) {
    return find_zero([&](double t) { return curve.point(t)[axis] - value; }, a, b, 1e-13);
}

TrimRegion::TrimRegion(std::span<const Loop> loops, int steps_per_trim, int steps_per_span) {
    for (const Loop& loop : loops) {
        std::vector<Corner>& polygon = polygons_.emplace_back();
        for (const Trim& trim : loop) {
            const BezierGrid& curve = curves_.emplace_back(trim.curve);
            std::vector<double> parameters =
                probe_parameters(curve, std::max(steps_per_trim, steps_per_span * static_cast<int>(curve.u().spans())));
            if (trim.reversed) std::reverse(parameters.begin(), parameters.end());
            for (const double t : parameters) polygon.push_back({curve.point(t), t, curves_.size() - 1});
        }
        Box& box = boxes_.emplace_back();
        double& area = areas_.emplace_back();
        for (std::size_t i = 0; i < polygon.size(); ++i) {
            const glm::dvec2 a = polygon[i].uv - polygon[0].uv;
            const glm::dvec2 b = polygon[(i + 1) % polygon.size()].uv - polygon[0].uv;
            area += cross(a, b) / 2;
            box.add({polygon[i].uv, 0});
        }
        area_ += area;
        box_.add(box);
    }
}

int TrimRegion::winding_of(const std::vector<Corner>& polygon, glm::dvec2 place) {
    int count = 0;
    for (std::size_t i = 0; i < polygon.size(); ++i)
        count += winding_step(polygon[i].uv, polygon[(i + 1) % polygon.size()].uv, place);
    return count;
}

bool TrimRegion::surrounds(const TrimRegion& other) const {
    const glm::dvec3 middle = other.box_.centre();
    if (!range(0).contains(middle.x) || !range(1).contains(middle.y)) return false;
    int votes = 0;
    for (const std::vector<Corner>& probes : other.polygons_) {
        for (std::size_t k = 0; k < probes.size(); k += 1 + probes.size() / 8) {
            int winding = 0;
            for (const std::vector<Corner>& polygon : polygons_) winding += winding_of(polygon, probes[k].uv);
            votes += winding % 2 != 0 ? 1 : -1;
        }
    }
    return votes > 0;
}

std::vector<TrimRegion::Winding> TrimRegion::windings(int axis, double value) const {
    std::vector<std::pair<double, int>> crossings;
    for (std::size_t p = 0; p < polygons_.size(); ++p) {
        const std::vector<Corner>& polygon = polygons_[p];
        if (value < boxes_[p].min[axis] || value > boxes_[p].max[axis]) continue;
        for (std::size_t i = 0; i < polygon.size(); ++i) {
            const Corner& a = polygon[i];
            const Corner& b = polygon[(i + 1) % polygon.size()];
            if ((a.uv[axis] > value) == (b.uv[axis] > value)) continue;
            glm::dvec2 at = glm::mix(a.uv, b.uv, (value - a.uv[axis]) / (b.uv[axis] - a.uv[axis]));
            if (a.curve == b.curve && i + 1 < polygon.size()) {
                at = curves_[a.curve].point(find_crossing(curves_[a.curve], axis, value, a.t, b.t));
            }
            const bool enters = (b.uv[axis] > value) == (axis == 0);
            crossings.emplace_back(at[1 - axis], enters ? 1 : -1);
        }
    }
    std::sort(crossings.begin(), crossings.end());
    std::vector<Winding> found;
    int count = 0;
    for (std::size_t i = 0; i + 1 < crossings.size(); ++i)
        found.push_back({{crossings[i].first, crossings[i + 1].first}, count += crossings[i].second});
    return found;
}

std::vector<Interval> TrimRegion::stretches(int axis, double value) const {
    std::vector<Interval> inside;
    int before = 0;
    for (const auto& [stretch, count] : windings(axis, value)) {
        if (count > 0 && before <= 0) inside.push_back(stretch);
        if (count > 0) inside.back().max = stretch.max;
        before = count;
    }
    return inside;
}

std::vector<bool> TrimRegion::find_crossings(std::vector<double>& levels) const {
    struct Side {
        glm::dvec2 low, high;
        std::size_t polygon;
    };
    std::vector<Side> sides;
    for (std::size_t p = 0; p < polygons_.size(); ++p) {
        const std::vector<Corner>& polygon = polygons_[p];
        for (std::size_t i = 0; i + 1 < polygon.size(); ++i) {
            const glm::dvec2 a = polygon[i].uv;
            const glm::dvec2 b = polygon[i + 1].uv;
            if (polygon[i].curve == polygon[i + 1].curve) sides.push_back({a.y < b.y ? a : b, a.y < b.y ? b : a, p});
        }
    }
    // Trims that only meet, or run along each other, miss by rounding.
    constexpr double grazing = 1e-6;
    std::vector<bool> crosses(polygons_.size());
    const BoxTree tree = BoxTree::of(sides.size(), [&](std::size_t i) {
        const glm::dvec2 corner = box_.min;
        return Box{{glm::min(sides[i].low, sides[i].high) - corner, 0},
                   {glm::max(sides[i].low, sides[i].high) - corner, 0}};
    });
    tree.pairs(tree, [&](std::size_t i, std::size_t j) {
        const Side& one = sides[i];
        const Side& other = sides[j];
        const glm::dvec2 a = one.high - one.low;
        const glm::dvec2 b = other.high - other.low;
        const glm::dvec2 shares =
            glm::dvec2(cross(other.low - one.low, b), cross(other.low - one.low, a)) / cross(a, b);
        const bool within = std::max(std::abs(shares.x - 0.5), std::abs(shares.y - 0.5)) <= 0.5 + grazing;
        const bool at_ends = std::min(std::abs(shares.x - 0.5), std::abs(shares.y - 0.5)) >= 0.5 - grazing;
        if (!within || (at_ends && one.polygon == other.polygon)) return;
        crosses[one.polygon] = crosses[other.polygon] = true;
        levels.push_back(one.low.y + shares.x * a.y);
    });
    return crosses;
}

bool TrimRegion::is_misplaced(std::size_t polygon, const BoxTree& boxes) const {
    if (polygons_[polygon].empty()) return false;
    const glm::dvec3 place(polygons_[polygon][0].uv, 0);
    int around = 0;
    boxes.meeting(FloatBox::around({place, place}), [&](std::size_t p) {
        if (p != polygon) around += winding_of(polygons_[p], place);
    });
    return around != (areas_[polygon] < 0 ? 1 : 0);
}

std::vector<double> TrimRegion::levels_of_overlaps() const {
    std::vector<double> levels;
    const std::vector<bool> crosses = find_crossings(levels);
    const BoxTree boxes = BoxTree::of(boxes_.size(), [&](std::size_t p) { return boxes_[p]; });
    for (std::size_t p = 0; p < polygons_.size(); ++p) {
        if (!crosses[p] && !is_misplaced(p, boxes)) continue;
        const std::vector<Corner>& polygon = polygons_[p];
        for (std::size_t i = 0; i < polygon.size(); ++i) {
            const Corner& before = polygon[(i + polygon.size() - 1) % polygon.size()];
            const Corner& after = polygon[(i + 1) % polygon.size()];
            const double v = polygon[i].uv.y;
            if ((v - before.uv.y) * (after.uv.y - v) <= 0) levels.push_back(v);
        }
    }
    std::ranges::sort(levels);
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    return levels;
}

}  // namespace knotwork
