#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "knotwork/geometry.hpp"

namespace knotwork {

inline constexpr int max_degree = 32;

/// A degree and its knots: clamped, unclamped or periodic, on any interval, with any multiplicities.
/// Immutable, so any number of threads may share one.
class KnotVector {
public:
    /// Throws `Error` unless the degree is 1 to 32 and the knots are finite, never decrease and span a domain.
    KNOTWORK_API KnotVector(int degree, std::vector<double> knots);

    /// Evenly spaced knots for `count` control points, with both ends repeated so that a curve reaches them.
    KNOTWORK_API static KnotVector clamped(int degree, std::size_t count, Interval domain = {});
    /// Evenly spaced knots that run past the domain. Repeat the first `degree` control points to close a curve.
    KNOTWORK_API static KnotVector uniform(int degree, std::size_t count, Interval domain = {});

    int degree() const { return degree_; }
    std::span<const double> values() const { return knots_; }
    double operator[](std::size_t index) const { return knots_[index]; }
    /// The number of basis functions, and so of control points.
    std::size_t count() const { return knots_.size() - static_cast<std::size_t>(degree_) - 1; }
    /// Where the basis functions sum to one: from knot `degree()` to knot `count()`.
    Interval domain() const { return {knots_[static_cast<std::size_t>(degree_)], knots_[count()]}; }
    /// The distinct knots in the domain, its ends included.
    KNOTWORK_API std::vector<double> breakpoints() const;
    KNOTWORK_API int multiplicity(double u) const;

    /// The index k with knot k <= u < knot k+1. The domain's end belongs to the last span that is not empty.
    /// Throws `Error` if `u` is outside the domain by more than rounding.
    KNOTWORK_API std::size_t find_span(double u) const;

    bool operator==(const KnotVector&) const = default;

private:
    int degree_;
    std::vector<double> knots_;
};

/// The `degree + 1` basis functions that can be non-zero at a parameter.
struct BasisValues {
    std::size_t first = 0;  ///< `values[j]` belongs to basis function `first + j`.
    std::vector<double> values;
};

/// The Cox-de Boor basis functions at `u`, or their derivatives of the given order.
KNOTWORK_API BasisValues basis_functions(const KnotVector& knots, double u, int derivative = 0);

}  // namespace knotwork
