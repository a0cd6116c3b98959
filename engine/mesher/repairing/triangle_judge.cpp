// Faults are judged on the float32 positions that will be written, since a triangle that is sound in double precision
// may be flat or folded once it is rounded. From worst to least, a triangle may be folded, stand on edge, or be so thin
// that another rounding could flatten it. Distances to the surface are sampled on a lattice, and only for the fillings
// that win.
#include "mesher/repairing/triangle_judge.hpp"

#include <algorithm>

#include "mesher/triangulating/sag.hpp"
#include "patches/project.hpp"

namespace knotwork {
namespace {

/// A thin triangle that is this many times taller than its clearance needs to be stands on edge, within a degree.
constexpr double on_edge = 64;
/// A parabola's peak is then missed by at most (1/6)^2, and a paraboloid's by 1/27.
constexpr int fewest_steps = 6;
constexpr int most_steps = 16;
/// A fold as deep as the limit costs as much as this many more that have no depth. Of two folds, the shallower is the
/// likelier to be undone by a nudge.
constexpr double depth_weight = 30;
/// A triangle a thousand times as long as it is high has the worst shape that is told apart.
constexpr double aspect_weight = 1e-3;

}  // namespace

bool stands_on_edge(const ShadedTriangle& triangle, double rounding) {
    const double least = thin_steps * rounding;
    return !triangle.has_clearance(least) &&
           glm::length(triangle.doubled_area()) > on_edge * least * triangle.longest_side();
}

double TriangleJudge::fault(const glm::uvec3& t) const {
    const ShadedTriangle triangle = shaded(t, face_.placed);
    if (triangle.has_clearance(thin_steps * job_.part.rounding) || has_equal_corners(t, face_.placed)) return 0;
    if (triangle.is_folded()) return fold_cost * (1 - depth_weight * triangle.clearance() / job_.limits.distance);
    return stands_on_edge(triangle, job_.part.rounding) ? on_edge_cost : thin_cost;
}

double TriangleJudge::cost(const glm::uvec3& t) const {
    const ShadedTriangle triangle = shaded(t, face_.placed);
    const glm::dvec3 area = triangle.doubled_area();
    const double size = glm::length(area);
    if (size == 0) return fault(t);
    double least_cosine = 1;
    for (int i = 0; i < 3; ++i) least_cosine = std::min(least_cosine, glm::dot(area, face_.placed[t[i]].normal) / size);
    const double longest = triangle.longest_side();
    return fault(t) + (1 - least_cosine) + std::min(1.0, aspect_weight * longest * longest / size);
}

double TriangleJudge::distance_at(const glm::uvec3& triangle, const glm::dvec3& weights) const {
    glm::dvec3 point = job_.part.origin;
    glm::dvec2 uv(0);
    for (int i = 0; i < 3; ++i) {
        point += weights[i] * face_.placed[triangle[i]].position;
        uv += weights[i] * face_.mesh.parameters[triangle[i]];
    }
    const BezierGrid& surface = job_.patches();
    return project(surface, point, uv, domain_of(surface), 0.05 * job_.limits.distance).gap;
}

int TriangleJudge::steps_between(std::uint32_t from, std::uint32_t to) const {
    const auto wiggles = [&](std::uint32_t vertex) {
        const glm::dvec2 uv = face_.mesh.parameters[vertex];
        return job_.surface.grid ? wiggles_to(*job_.surface.grid, job_.patches(), uv) : wiggles_to(job_.patches(), uv);
    };
    const glm::dvec2 apart = glm::abs(wiggles(from) - wiggles(to));
    return std::clamp(static_cast<int>(std::max(apart.x, apart.y)), fewest_steps, most_steps);
}

double TriangleJudge::side_distance(std::uint32_t from, std::uint32_t to) const {
    const int steps = steps_between(from, to);
    double greatest = 0;
    for (int i = 1; i < steps; ++i)
        greatest =
            std::max(greatest, distance_at({from, to, to}, glm::dvec3(i, steps - i, 0) / static_cast<double>(steps)));
    return greatest;
}

double TriangleJudge::inner_distance(const glm::uvec3& triangle) const {
    const int steps = std::max(steps_between(triangle.x, triangle.y), steps_between(triangle.x, triangle.z));
    double greatest = 0;
    for (int i = 1; i < steps; ++i) {
        for (int j = 1; i + j < steps; ++j)
            greatest =
                std::max(greatest, distance_at(triangle, glm::dvec3(i, j, steps - i - j) / static_cast<double>(steps)));
    }
    return greatest;
}

}  // namespace knotwork
