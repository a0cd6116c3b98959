#include "spline/net.hpp"

#include "spline/de_boor.hpp"

namespace knotwork {

Polygon to_polygon(const Curve& curve) {
    Polygon polygon{curve.degree(), {curve.knots().values().begin(), curve.knots().values().end()}, {}};
    polygon.points.reserve(curve.points().size());
    for (std::size_t i = 0; i < curve.points().size(); ++i) {
        polygon.points.push_back(homogeneous(curve.points()[i], curve.weights()[i]));
    }
    return polygon;
}

Curve to_curve(const Polygon& polygon) {
    std::vector<glm::dvec3> points(polygon.points.size());
    std::vector<double> weights(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        points[i] = cartesian(polygon.points[i]);
        weights[i] = polygon.points[i].w;
    }
    return {KnotVector(polygon.degree, polygon.knots), std::move(points), std::move(weights)};
}

Curve changed(const Curve& curve, const std::function<void(Polygon&)>& change) {
    Polygon polygon = to_polygon(curve);
    change(polygon);
    return to_curve(polygon);
}

std::function<void(Polygon&)> separator(const KnotVector& knots) {
    return [&knots](Polygon& polygon) {
        const std::ptrdiff_t p = polygon.degree;
        Polygon pieces{polygon.degree, std::vector<double>(p + 1, knots.domain().min), {}};
        for (std::ptrdiff_t k = p; k < std::ssize(polygon.points); ++k) {
            if (knots[k] == knots[k + 1]) continue;
            pieces.points.insert(pieces.points.end(), polygon.points.begin() + k - p, polygon.points.begin() + k + 1);
            span_to_bezier(knots, k, std::span(pieces.points).last(p + 1));
            pieces.knots.insert(pieces.knots.end(), p + 1, knots[k + 1]);
        }
        polygon = std::move(pieces);
    };
}

Surface change_rows(const Surface& surface, Direction direction, const std::function<void(Polygon&)>& change) {
    const bool along_u = direction == Direction::u;
    const KnotVector& along = surface.knots(direction);
    const KnotVector& across = along_u ? surface.knots_v() : surface.knots_u();
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    Polygon row;
    for (std::size_t j = 0; j < across.count(); ++j) {
        row = {along.degree(), {along.values().begin(), along.values().end()}, {}};
        for (std::size_t i = 0; i < along.count(); ++i) {
            const std::size_t at = along_u ? surface.index(i, j) : surface.index(j, i);
            row.points.push_back(homogeneous(surface.points()[at], surface.weights()[at]));
        }
        change(row);
        points.resize(row.points.size() * across.count());
        weights.resize(points.size());
        for (std::size_t i = 0; i < row.points.size(); ++i) {
            const std::size_t at = along_u ? j * row.points.size() + i : i * across.count() + j;
            points[at] = cartesian(row.points[i]);
            weights[at] = row.points[i].w;
        }
    }
    const KnotVector changed(row.degree, row.knots);
    return {along_u ? changed : across, along_u ? across : changed, std::move(points), std::move(weights)};
}

}  // namespace knotwork
