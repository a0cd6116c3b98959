#include "knotwork/refine.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "knotwork/error.hpp"
#include "spline/checks.hpp"
#include "spline/de_boor.hpp"
#include "spline/net.hpp"

namespace knotwork {
namespace {

std::ptrdiff_t count_below(const Polygon& polygon, double u) {
    return std::lower_bound(polygon.knots.begin(), polygon.knots.end(), u) - polygon.knots.begin();
}

std::ptrdiff_t count_up_to(const Polygon& polygon, double u) {
    return std::upper_bound(polygon.knots.begin(), polygon.knots.end(), u) - polygon.knots.begin();
}

/// Boehm's algorithm, for a knot whose multiplicity is below the degree.
void insert_once(Polygon& polygon, double u) {
    const std::vector<double>& knots = polygon.knots;
    const std::ptrdiff_t p = polygon.degree;
    const std::ptrdiff_t k = count_up_to(polygon, u) - 1;
    const std::ptrdiff_t last = count_below(polygon, u) - 1;
    polygon.points.insert(polygon.points.begin() + last, glm::dvec4(polygon.points[last]));
    for (std::ptrdiff_t i = last; i > k - p; --i) {
        polygon.points[i] = lerp(polygon.points[i - 1], polygon.points[i], (u - knots[i]) / (knots[i + p] - knots[i]));
    }
    polygon.knots.insert(polygon.knots.begin() + k + 1, u);
}

std::function<void(Polygon&)> inserter(const KnotVector& knots, double t, int times) {
    t = checked_parameter(knots.domain(), t);
    if (times < 0 || (times > 0 && times > knots.degree() - knots.multiplicity(t))) {
        throw Error(ErrorCode::invalid_argument,
                    fmt::format("knot {} cannot be inserted {} times: its multiplicity is {} and the degree {}", t,
                                times, knots.multiplicity(t), knots.degree()));
    }
    return [t, times](Polygon& polygon) {
        for (int i = 0; i < times; ++i) insert_once(polygon, t);
    };
}

std::function<void(Polygon&)> cutter(const KnotVector& knots, Interval range) {
    range = {checked_parameter(knots.domain(), range.min), checked_parameter(knots.domain(), range.max)};
    if (range.length() <= 0) {
        throw Error(ErrorCode::empty_domain, fmt::format("the range [{}, {}] is empty", range.min, range.max));
    }
    return [range](Polygon& polygon) {
        for (const double end : {range.min, range.max}) {
            while (count_up_to(polygon, end) - count_below(polygon, end) < polygon.degree) insert_once(polygon, end);
        }
        const std::ptrdiff_t first = count_up_to(polygon, range.min) - polygon.degree - 1;
        const std::ptrdiff_t end = count_below(polygon, range.max);
        polygon.points = {polygon.points.begin() + first, polygon.points.begin() + end};
        polygon.knots = {polygon.knots.begin() + first, polygon.knots.begin() + end + polygon.degree + 1};
        polygon.knots.front() = range.min;
        polygon.knots.back() = range.max;
    };
}

/// Raises every knot in the domain to multiplicity degree + 1, which leaves the Bézier pieces side by side.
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

/// The knots of the Bézier piece whose control points start at `first`, once the pieces are separated.
KnotVector piece_knots(const KnotVector& separated, std::size_t first) {
    const std::size_t order = separated.degree() + 1;
    return KnotVector::clamped(separated.degree(), order, {separated[first], separated[first + order]});
}

Curve changed(const Curve& curve, const std::function<void(Polygon&)>& change) {
    Polygon polygon = to_polygon(curve);
    change(polygon);
    return to_curve(polygon);
}

std::function<void(Polygon&)> mapper(const glm::dmat4& matrix) {
    return [&matrix](Polygon& polygon) {
        for (glm::dvec4& point : polygon.points) point = matrix * point;
    };
}

}  // namespace

Curve insert_knot(const Curve& curve, double u, int times) {
    return changed(curve, inserter(curve.knots(), u, times));
}

Surface insert_knot(const Surface& surface, Direction direction, double t, int times) {
    return change_rows(surface, direction, inserter(surface.knots(direction), t, times));
}

Curve subrange(const Curve& curve, Interval range) {
    return changed(curve, cutter(curve.knots(), range));
}

Surface subrange(const Surface& surface, Interval range_u, Interval range_v) {
    return change_rows(change_rows(surface, Direction::u, cutter(surface.knots_u(), range_u)), Direction::v,
                       cutter(surface.knots_v(), range_v));
}

std::vector<Curve> bezier_segments(const Curve& curve) {
    const Curve all = changed(curve, separator(curve.knots()));
    const std::ptrdiff_t order = curve.degree() + 1;
    std::vector<Curve> segments;
    for (std::ptrdiff_t i = 0; i < std::ssize(all.points()); i += order) {
        segments.emplace_back(piece_knots(all.knots(), i),
                              std::vector(all.points().begin() + i, all.points().begin() + i + order),
                              std::vector(all.weights().begin() + i, all.weights().begin() + i + order));
    }
    return segments;
}

std::vector<Surface> bezier_patches(const Surface& surface) {
    const Surface all = change_rows(change_rows(surface, Direction::u, separator(surface.knots_u())), Direction::v,
                                    separator(surface.knots_v()));
    const std::size_t order_u = surface.knots_u().degree() + 1;
    const std::size_t order_v = surface.knots_v().degree() + 1;
    std::vector<Surface> patches;
    for (std::size_t j = 0; j < all.knots_v().count(); j += order_v) {
        for (std::size_t i = 0; i < all.knots_u().count(); i += order_u) {
            std::vector<glm::dvec3> points;
            std::vector<double> weights;
            for (std::size_t n = 0; n < order_u * order_v; ++n) {
                const std::size_t at = all.index(i + n % order_u, j + n / order_u);
                points.push_back(all.points()[at]);
                weights.push_back(all.weights()[at]);
            }
            patches.emplace_back(piece_knots(all.knots_u(), i), piece_knots(all.knots_v(), j), std::move(points),
                                 std::move(weights));
        }
    }
    return patches;
}

Curve reverse(const Curve& curve) {
    const Interval domain = curve.domain();
    std::vector<double> knots(curve.knots().values().rbegin(), curve.knots().values().rend());
    for (double& knot : knots) knot = domain.at((domain.max - knot) / domain.length());
    return {KnotVector(curve.degree(), std::move(knots)),
            {curve.points().rbegin(), curve.points().rend()},
            {curve.weights().rbegin(), curve.weights().rend()}};
}

Curve reparameterise(const Curve& curve, Interval domain) {
    const Interval old = curve.domain();
    std::vector<double> knots(curve.knots().values().begin(), curve.knots().values().end());
    for (double& knot : knots) knot = domain.at((knot - old.min) / old.length());
    return {KnotVector(curve.degree(), std::move(knots)),
            {curve.points().begin(), curve.points().end()},
            {curve.weights().begin(), curve.weights().end()}};
}

Curve transform(const Curve& curve, const glm::dmat4& matrix) {
    return changed(curve, mapper(matrix));
}

Surface transform(const Surface& surface, const glm::dmat4& matrix) {
    return change_rows(surface, Direction::u, mapper(matrix));
}

}  // namespace knotwork
