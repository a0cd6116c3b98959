// Quick boxes and extreme points, from samples of edges and of the insides of curved faces. They serve cameras and
// default tolerances, where a little too small does no harm. `exact_bounds` is the careful one.
#include "base/parallel.hpp"
#include "model/topology.hpp"
#include "model/trim_region.hpp"
#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

void add_curve(const Curve& curve, std::vector<glm::dvec3>& points) {
    if (curve.points().size() == 2 && curve.knots()[0] == curve.knots()[1] && curve.knots()[2] == curve.knots()[3]) {
        points.insert(points.end(), curve.points().begin(), curve.points().end());
        return;
    }
    const BezierGrid grid(curve);
    for (const double t : probe_parameters(grid, 16)) points.push_back(grid.point(t));
}

void add_interior(const Face& face, std::vector<glm::dvec3>& points) {
    // A ruled face reaches its extremes on its edges.
    if (face.surface.knots_u().count() == 2 || face.surface.knots_v().count() == 2) return;
    const BezierGrid surface(face.surface);
    const TrimRegion region(face.loops);
    constexpr int steps = 12;
    for (int j = 1; j < steps; ++j) {
        const double v = region.range(1).at(static_cast<double>(j) / steps);
        for (const Interval stretch : region.stretches(1, v)) {
            for (int i = 1; i < steps; ++i)
                points.push_back(surface.point({stretch.at(static_cast<double>(i) / steps), v}));
        }
    }
}

std::vector<glm::dvec3> sample(const Part& part) {
    std::vector<glm::dvec3> points;
    for (const Edge& edge : part.edges) add_curve(edge.curve, points);
    for (const FreeCurve& curve : part.curves) add_curve(curve.curve, points);
    for (const Face& face : part.faces) add_interior(face, points);
    for (const TriangleSet& set : part.triangle_sets)
        points.insert(points.end(), set.positions.begin(), set.positions.end());
    return points;
}

/// The points that reach farthest in 26 directions, which stand in for a part under any transform.
std::vector<glm::dvec3> extremes(const std::vector<glm::dvec3>& points) {
    std::vector<glm::dvec3> kept;
    for (int code = 0; code < 13 && !points.empty(); ++code) {
        const glm::dvec3 direction = glm::ivec3(code / 9, code / 3 % 3, code % 3) - 1;
        // `minmax_element` compares neighbours first, and would guess wrong at half of those branches.
        glm::dvec3 low = points[0];
        glm::dvec3 high = points[0];
        for (const glm::dvec3& point : points) {
            if (glm::dot(point - low, direction) < 0) low = point;
            if (glm::dot(point - high, direction) >= 0) high = point;
        }
        kept.insert(kept.end(), {low, high});
    }
    return kept;
}

}  // namespace

Box bounds(const Part& part) {
    return box_of(sample(part));
}

Box bounds(const Model& model) {
    return bounds(model, 0);
}

Box bounds(const Model& model, int threads) {
    return box_of(extreme_points(model, threads));
}

std::vector<glm::dvec3> extreme_points(const Model& model) {
    return extreme_points(model, 0);
}

std::vector<glm::dvec3> extreme_points(const Model& model, int threads) {
    validate(model);
    std::vector<std::vector<glm::dvec3>> outlines(model.parts.size());
    parallel_for(model.parts.size(), threads, [&](std::size_t p) { outlines[p] = extremes(sample(model.parts[p])); });
    std::vector<glm::dvec3> points;
    for (const Instance& instance : model.instances) {
        for (const glm::dvec3& point : outlines[instance.part])
            points.emplace_back(instance.transform * glm::dvec4(point, 1));
    }
    return points;
}

}  // namespace knotwork
