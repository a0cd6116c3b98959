#include "patches/project.hpp"

#include <cmath>

namespace knotwork {
namespace {

double squared(const glm::dvec3& vector) {
    return glm::dot(vector, vector);
}

/// Gauss-Newton steps, shortened until they bring the point closer.
double descend(const BezierGrid& curve, const glm::dvec3& target, double t, Interval range) {
    Jet jet = curve.jet({t, 0});
    double scale = 1;
    for (int iteration = 0; iteration < 40 && squared(jet.du) > 0; ++iteration) {
        const double step = scale * glm::dot(target - jet.point, jet.du) / squared(jet.du);
        const double next = std::clamp(t + step, range.min, range.max);
        if (std::abs(next - t) <= 1e-13 * range.length()) break;
        const Jet there = curve.jet({next, 0});
        if (squared(there.point - target) < squared(jet.point - target)) {
            t = next;
            jet = there;
            scale = 1;
        } else {
            if (std::abs(next - t) <= 1e-9 * range.length()) break;
            scale /= 4;
        }
    }
    return t;
}

}  // namespace

double nearest_parameter(const BezierGrid& curve, const glm::dvec3& target, Interval range) {
    const std::vector<double> breaks = curve.u().breaks_in(range);
    const int steps = curve.u().degree == 1 ? 1 : std::max(2, 4 * curve.u().degree / static_cast<int>(breaks.size()));
    double best = range.min;
    double best_distance = glm::distance(curve.point(best), target);
    glm::dvec3 previous = curve.point(range.min);
    for (std::size_t k = 0; k + 1 < breaks.size(); ++k) {
        const Interval span{breaks[k], breaks[k + 1]};
        for (int i = 0; i < steps; ++i) {
            const Interval piece{span.at(static_cast<double>(i) / steps), span.at((i + 1.0) / steps)};
            const glm::dvec3 next = curve.point(piece.max);
            const double reach = glm::distance(previous, next);
            if (glm::distance((previous + next) / 2.0, target) - reach < best_distance) {
                const double t = descend(curve, target, piece.at(0.5), piece);
                const double distance = glm::distance(curve.point(t), target);
                if (distance < best_distance) {
                    best = t;
                    best_distance = distance;
                }
            }
            previous = next;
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

glm::dvec2 project(const BezierGrid& surface, const glm::dvec3& target, glm::dvec2 start) {
    Jet jet = surface.jet(start);
    double scale = 1;
    for (int iteration = 0; iteration < 20 && scale > 1e-2; ++iteration) {
        const glm::dvec2 next = surface.clamp(start + scale * tangent_step(jet, target - jet.point));
        const glm::dvec2 step = next - start;
        if (glm::length(jet.du * step.x + jet.dv * step.y) <= 1e-10 * surface.size()) break;
        const Jet there = surface.jet(next);
        if (squared(there.point - target) < squared(jet.point - target)) {
            start = next;
            jet = there;
            scale = 1;
        } else {
            scale /= 4;
        }
    }
    return start;
}

}  // namespace knotwork
