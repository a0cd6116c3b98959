// Point inversion for targets that are on or near a curve or surface, by Gauss-Newton steps: each moves by the part of
// the miss that lies in the tangent plane, and so needs only first derivatives.
#include "patches/project.hpp"

#include <algorithm>
#include <cmath>

namespace knotwork {
namespace {

double squared(const glm::dvec3& vector) {
    return glm::dot(vector, vector);
}

/// A step that would leave the bounds stops on them, and goes on along them.
glm::dvec2 bounded_step(const Jet& jet, const glm::dvec3& offset, glm::dvec2 from, const Bounds& bounds) {
    const glm::dvec2 wanted = from + tangent_step(jet, offset);
    glm::dvec2 reached = glm::clamp(wanted, bounds.low, bounds.high);
    if ((reached.x == wanted.x) == (reached.y == wanted.y)) return reached - from;
    const int held = reached.x == wanted.x ? 1 : 0;
    const glm::dvec3& along = held == 0 ? jet.dv : jet.du;
    const glm::dvec3 rest = offset - (held == 0 ? jet.du : jet.dv) * (reached[held] - from[held]);
    if (squared(along) > 0) reached[1 - held] = from[1 - held] + glm::dot(rest, along) / squared(along);
    return glm::clamp(reached, bounds.low, bounds.high) - from;
}

}  // namespace

double nearest_parameter(const BezierGrid& curve, const glm::dvec3& target, Interval range) {
    const std::vector<double> breaks = curve.u().breaks_in(range);
    const int steps = curve.u().degree == 1 ? 1 : std::max(2, 4 * curve.u().degree / static_cast<int>(breaks.size()));
    struct Stop {
        double t;
        glm::dvec3 point;
    };
    std::vector<Stop> stops;
    stops.reserve(steps * (breaks.size() - 1) + 1);
    stops.push_back({range.min, curve.point(range.min)});
    for (std::size_t k = 0; k + 1 < breaks.size(); ++k) {
        for (int i = 1; i <= steps; ++i) {
            const double t = Interval{breaks[k], breaks[k + 1]}.at(static_cast<double>(i) / steps);
            stops.push_back({t, curve.point(t)});
        }
    }
    // Only pieces that could beat the nearest stop are searched.
    double least = INFINITY;
    for (const Stop& stop : stops) least = std::min(least, squared(stop.point - target));
    least = std::sqrt(least);
    double best = range.min;
    double best_distance = glm::distance(stops[0].point, target);
    for (std::size_t k = 1; k < stops.size(); ++k) {
        const Interval piece{stops[k - 1].t, stops[k].t};
        const double reach = glm::distance(stops[k - 1].point, stops[k].point);
        const double nearest = glm::distance((stops[k - 1].point + stops[k].point) / 2.0, target) - reach;
        if (nearest > least || nearest >= best_distance) continue;
        const double t =
            project(curve, target, {piece.at(0.5), 0}, {{piece.min, 0}, {piece.max, 0}}, 1e-9 * reach).uv.x;
        const double distance = glm::distance(curve.point(t), target);
        if (distance < best_distance) {
            best = t;
            best_distance = distance;
        }
    }
    return best;
}

glm::dvec2 tangent_step(const Jet& jet, const glm::dvec3& offset) {
    const double e = squared(jet.du);
    const double f = glm::dot(jet.du, jet.dv);
    const double g = squared(jet.dv);
    const glm::dvec2 along(glm::dot(offset, jet.du), glm::dot(offset, jet.dv));
    const double determinant = e * g - f * f;
    if (determinant > 1e-12 * e * g)
        return glm::dvec2(g * along.x - f * along.y, e * along.y - f * along.x) / determinant;
    if (e >= g) return {e > 0 ? along.x / e : 0, 0};
    return {0, along.y / g};
}

glm::dvec2 wrapped(const BezierGrid& surface, glm::dvec2 uv, glm::dvec2 period) {
    for (const int axis : {0, 1}) {
        const Interval domain = surface.axis(axis).domain();
        if (period[axis] > 0 && !domain.contains(uv[axis]))
            uv[axis] -= period[axis] * std::floor((uv[axis] - domain.min) / period[axis]);
    }
    return uv;
}

Foot project(const BezierGrid& surface, const glm::dvec3& target, glm::dvec2 start, const Bounds& bounds,
             double precision) {
    glm::dvec2 uv = glm::clamp(start, bounds.low, bounds.high);
    std::optional<Foot> arrival;
    const auto jet_at = [&](glm::dvec2 at) { return surface.jet(wrapped(surface, at, bounds.period)); };
    const Jet last = descend(uv, {}, jet_at, nearer_to(target), [&](glm::dvec2 at, const Jet& jet, double scale) {
        glm::dvec2 step = bounded_step(jet, target - jet.point, at, bounds);
        for (const int axis : {0, 1}) {
            // Near a pole, a short way in space is any number of turns.
            if (bounds.period[axis] > 0)
                step[axis] = std::clamp(step[axis], -bounds.period[axis] / 8, bounds.period[axis] / 8);
        }
        step *= scale;
        const glm::dvec3 move = jet.du * step.x + jet.dv * step.y;
        const glm::dvec2 next = glm::clamp(at + step, bounds.low, bounds.high);
        // So short a step needs no second look, unless it is short only because the surface all but stands still.
        if (squared(move) <= precision * precision && std::abs(step.x) <= 1e-3 * surface.u().domain().length() &&
            std::abs(step.y) <= 1e-3 * surface.v().domain().length())
            arrival = {next, jet.du, jet.dv, glm::distance(jet.point + move, target)};
        return arrival ? std::nullopt : std::optional(next);
    });
    return arrival ? *arrival : Foot{uv, last.du, last.dv, glm::distance(last.point, target)};
}

}  // namespace knotwork
