#include "spline/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "knotwork/error.hpp"
#include "knotwork/knots.hpp"

namespace knotwork {

void check_degree(int degree) {
    if (degree < 1 || degree > max_degree) {
        throw Error(ErrorCode::bad_degree, fmt::format("degree {} is outside 1 to {}", degree, max_degree));
    }
}

void check_derivative_order(int order) {
    if (order < 0) throw Error(ErrorCode::invalid_argument, fmt::format("derivative order {} is negative", order));
}

void check_positive(const char* name, double value) {
    if (!(value > 0))
        throw Error(ErrorCode::invalid_argument, fmt::format("the {} must be positive, not {}", name, value));
}

void check_rising(const char* name, std::span<const double> values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!std::isfinite(values[i])) throw Error(ErrorCode::not_finite, fmt::format("{} {} is not finite", name, i));
        if (i > 0 && values[i] <= values[i - 1]) {
            throw Error(ErrorCode::invalid_argument,
                        fmt::format("{} {} is {}, which is not above the one before", name, i, values[i]));
        }
    }
}

void check_net(std::size_t count, std::span<const glm::dvec3> points, std::vector<double>& weights) {
    if (points.size() != count) {
        throw Error(ErrorCode::wrong_count,
                    fmt::format("the degree and knots need {} control points, but there are {}", count, points.size()));
    }
    if (weights.empty()) weights.assign(count, 1.0);
    if (weights.size() != count) {
        throw Error(ErrorCode::wrong_count,
                    fmt::format("there are {} weights for {} control points", weights.size(), count));
    }
    for (std::size_t i = 0; i < count; ++i) {
        if (!is_finite(points[i])) throw Error(ErrorCode::not_finite, fmt::format("control point {} is not finite", i));
        // Areas and volumes of larger numbers would overflow, and so would float32.
        if (const glm::dvec3 size = glm::abs(points[i]); std::max({size.x, size.y, size.z}) > largest_coordinate) {
            throw Error(ErrorCode::limit_exceeded,
                        fmt::format("control point {} is farther out than the limit of {}", i, largest_coordinate));
        }
        if (!std::isfinite(weights[i])) throw Error(ErrorCode::not_finite, fmt::format("weight {} is not finite", i));
        if (weights[i] <= 0) {
            throw Error(ErrorCode::bad_weight, fmt::format("weight {} is {}: weights must be positive", i, weights[i]));
        }
    }
}

double checked_parameter(Interval domain, double u) {
    if (domain.contains(u)) return u;
    const double rounding = 1e-14 * std::max(std::abs(domain.min), std::abs(domain.max));
    if (!Interval{domain.min - rounding, domain.max + rounding}.contains(u)) {
        throw Error(ErrorCode::outside_domain,
                    fmt::format("parameter {} is outside the domain [{}, {}]", u, domain.min, domain.max));
    }
    return std::clamp(u, domain.min, domain.max);
}

bool is_finite(const glm::dvec3& point) {
    return std::isfinite(point.x) && std::isfinite(point.y) && std::isfinite(point.z);
}

}  // namespace knotwork
