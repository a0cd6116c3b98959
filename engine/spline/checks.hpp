#pragma once

#include <span>
#include <vector>

#include "knotwork/geometry.hpp"

namespace knotwork {

inline constexpr double largest_coordinate = 1e30;

KNOTWORK_INTERNAL void check_degree(int degree);
void check_derivative_order(int order);
void check_positive(const char* name, double value);
/// Each must be finite and above the one before.
void check_rising(const char* name, std::span<const double> values);

/// Checks a control net of `count` points, and gives it weights of 1 if it has none.
void check_net(std::size_t count, std::span<const glm::dvec3> points, std::vector<double>& weights);

/// `u` moved into the domain if only rounding put it outside. Anything farther throws.
double checked_parameter(Interval domain, double u);

KNOTWORK_INTERNAL bool is_finite(const glm::dvec3& point);

}  // namespace knotwork
