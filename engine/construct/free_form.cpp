#include <algorithm>

#include "knotwork/construct.hpp"
#include "knotwork/error.hpp"
#include "knotwork/refine.hpp"
#include "spline/checks.hpp"

namespace knotwork {
namespace {

/// `curve` with every knot of `other` too. Both are clamped, and of one degree and domain.
Curve with_knots_of(const Curve& curve, const Curve& other) {
    std::vector<double> missing;
    const std::span<const double> own = curve.knots().values();
    std::set_difference(other.knots().values().begin(), other.knots().values().end(), own.begin(), own.end(),
                        std::back_inserter(missing));
    return insert_knots(curve, missing);
}

}  // namespace

Curve make_periodic(std::span<const glm::dvec3> polygon, int degree, std::span<const double> weights) {
    check_degree(degree);
    if (polygon.size() < 2) throw Error(ErrorCode::wrong_count, "a closed curve needs at least two control points");
    std::vector<glm::dvec3> points(polygon.begin(), polygon.end());
    std::vector<double> all_weights(weights.begin(), weights.end());
    check_net(points.size(), points, all_weights);
    for (int i = 0; i < degree; ++i) {
        points.push_back(points[i]);
        all_weights.push_back(all_weights[i]);
    }
    KnotVector knots = KnotVector::uniform(degree, points.size());
    return {std::move(knots), std::move(points), std::move(all_weights)};
}

Surface make_ruled(const Curve& first, const Curve& second) {
    const int degree = std::max(first.degree(), second.degree());
    const auto raised = [&](const Curve& curve) {
        return elevate_degree(reparameterise(curve, {}), degree - curve.degree());
    };
    const Curve near = with_knots_of(raised(first), raised(second));
    const Curve far = with_knots_of(raised(second), near);
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    for (const Curve* row : {&near, &far}) {
        points.insert(points.end(), row->points().begin(), row->points().end());
        weights.insert(weights.end(), row->weights().begin(), row->weights().end());
    }
    return {near.knots(), KnotVector::clamped(1, 2), std::move(points), std::move(weights)};
}

Surface make_plane(const glm::dvec3& origin, const glm::dvec3& u_axis, const glm::dvec3& v_axis, Interval range_u,
                   Interval range_v) {
    check_positive("area between the axes", glm::length(glm::cross(u_axis, v_axis)));
    return extrude({KnotVector::clamped(1, 2, range_u), {origin + range_u.min * u_axis, origin + range_u.max * u_axis}},
                   v_axis, range_v);
}

}  // namespace knotwork
