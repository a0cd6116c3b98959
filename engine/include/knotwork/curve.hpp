#pragma once

#include <span>
#include <vector>

#include "knotwork/knots.hpp"

namespace knotwork {

/// A NURBS curve, with the double-precision reference evaluator that every back end is held to.
/// Immutable, so any number of threads may share one. At a knot, results are those of the span that starts there.
/// A parameter outside the domain throws `Error`.
class Curve {
public:
    /// Points are Cartesian, not multiplied by their weights. No weights means that all are 1.
    /// Throws `Error` for a wrong count, a number that is not finite, or a weight that is not positive.
    KNOTWORK_API Curve(KnotVector knots, std::vector<glm::dvec3> points, std::vector<double> weights = {});

    /// The Bézier curve on [0, 1] with these control points.
    KNOTWORK_API static Curve bezier(std::vector<glm::dvec3> points, std::vector<double> weights = {});

    const KnotVector& knots() const { return knots_; }
    int degree() const { return knots_.degree(); }
    Interval domain() const { return knots_.domain(); }
    std::span<const glm::dvec3> points() const { return points_; }
    /// One for each point, always.
    std::span<const double> weights() const { return weights_; }
    /// Whether any weight differs from 1.
    KNOTWORK_API bool rational() const;
    /// The box of the control points, which holds the curve.
    KNOTWORK_API Box control_box() const;

    /// The point at `u`, by de Boor's algorithm.
    KNOTWORK_API glm::dvec3 point(double u) const;
    /// Element k is the k-th derivative, from the point itself up to `order`.
    KNOTWORK_API std::vector<glm::dvec3> derivatives(double u, int order) const;
    /// One over the radius of the osculating circle; 0 where the first derivative vanishes.
    KNOTWORK_API double curvature(double u) const;

    bool operator==(const Curve&) const = default;

private:
    KnotVector knots_;
    std::vector<glm::dvec3> points_;
    std::vector<double> weights_;
};

}  // namespace knotwork
