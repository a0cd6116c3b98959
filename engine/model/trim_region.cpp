#include "model/trim_region.hpp"

#include <algorithm>
#include <cmath>

#include "model/planar.hpp"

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

TrimRegion::TrimRegion(std::span<const Loop> loops, int steps_per_trim) {
    for (const Loop& loop : loops) {
        std::vector<Corner>& polygon = polygons_.emplace_back();
        for (const Trim& trim : loop) {
            const BezierGrid& curve = curves_.emplace_back(trim.curve);
            std::vector<double> parameters = probe_parameters(curve, steps_per_trim);
            if (trim.reversed) std::reverse(parameters.begin(), parameters.end());
            for (const double t : parameters) polygon.push_back({curve.point(t), t, curves_.size() - 1});
        }
        for (std::size_t i = 0; i < polygon.size(); ++i) {
            const glm::dvec2 a = polygon[i].uv - polygon[0].uv;
            const glm::dvec2 b = polygon[(i + 1) % polygon.size()].uv - polygon[0].uv;
            area_ += cross(a, b) / 2;
            box_.add({polygon[i].uv, 0});
        }
    }
}

bool TrimRegion::surrounds(const TrimRegion& other) const {
    const glm::dvec3 middle = other.box_.centre();
    if (!range(0).contains(middle.x) || !range(1).contains(middle.y)) return false;
    int votes = 0;
    for (const std::vector<Corner>& probes : other.polygons_) {
        for (std::size_t k = 0; k < probes.size(); k += 1 + probes.size() / 8) {
            const glm::dvec2 probe = probes[k].uv;
            bool inside = false;
            for (const std::vector<Corner>& polygon : polygons_) {
                for (std::size_t i = 0; i < polygon.size(); ++i) {
                    const glm::dvec2 a = polygon[i].uv - probe;
                    const glm::dvec2 b = polygon[(i + 1) % polygon.size()].uv - probe;
                    if ((a.y > 0) != (b.y > 0) && (cross(a, b) > 0) == (b.y > 0)) inside = !inside;
                }
            }
            votes += inside ? 1 : -1;
        }
    }
    return votes > 0;
}

std::vector<Interval> TrimRegion::stretches(int axis, double value) const {
    std::vector<std::pair<double, int>> crossings;
    for (const std::vector<Corner>& polygon : polygons_) {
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
    std::vector<Interval> inside;
    int winding = 0;
    for (const auto& [at, change] : crossings) {
        if (winding == 0 && change > 0) inside.push_back({at, at});
        if (winding > 0) inside.back().max = at;
        winding += change;
    }
    return inside;
}

}  // namespace knotwork
