#pragma once

#include <span>
#include <vector>

#include "knotwork/curve.hpp"

namespace knotwork {

/// Element [k][l] is the surface differentiated k times in u and l times in v.
using PartialDerivatives = std::vector<std::vector<glm::dvec3>>;

/// Curvatures at a point, positive where the surface bends towards its normal.
struct SurfaceCurvature {
    double gaussian = 0;
    double mean = 0;
    double min = 0;  ///< The principal curvatures.
    double max = 0;
};

/// A tensor-product NURBS surface, with the double-precision reference evaluator that every back end is held to.
/// Immutable, so any number of threads may share one. At a knot, results are those of the span that starts there.
/// A parameter outside the domain throws `Error`.
class Surface {
public:
    /// Point (i, j) is `points[j * knots_u.count() + i]`: u varies fastest. Otherwise as for `Curve`.
    KNOTWORK_API Surface(KnotVector knots_u, KnotVector knots_v, std::vector<glm::dvec3> points,
                         std::vector<double> weights = {});

    /// The Bézier patch on [0, 1] x [0, 1] with these control points.
    KNOTWORK_API static Surface bezier(int degree_u, int degree_v, std::vector<glm::dvec3> points,
                                       std::vector<double> weights = {});

    const KnotVector& knots_u() const { return knots_u_; }
    const KnotVector& knots_v() const { return knots_v_; }
    const KnotVector& knots(Direction direction) const { return direction == Direction::u ? knots_u_ : knots_v_; }
    std::span<const glm::dvec3> points() const { return points_; }
    /// One for each point, always.
    std::span<const double> weights() const { return weights_; }
    /// Where point (i, j) is in `points()` and `weights()`.
    std::size_t index(std::size_t i, std::size_t j) const { return j * knots_u_.count() + i; }
    /// Whether any weight differs from 1.
    KNOTWORK_API bool rational() const;
    /// The box of the control points, which holds the surface.
    KNOTWORK_API Box control_box() const;

    /// The point at (u, v), by de Boor's algorithm.
    KNOTWORK_API glm::dvec3 point(double u, double v) const;
    /// Every partial derivative [k][l] with k + l <= `order`.
    KNOTWORK_API PartialDerivatives derivatives(double u, double v, int order) const;
    /// Su x Sv, of length 1. At a pole or tip it is the limit from inside the span; with no area at all, +z.
    KNOTWORK_API glm::dvec3 normal(double u, double v) const;
    /// All zero where Su x Sv vanishes.
    KNOTWORK_API SurfaceCurvature curvature(double u, double v) const;
    /// The curve on the surface that runs `along` one parameter while the other stays at `fixed`.
    KNOTWORK_API Curve isocurve(Direction along, double fixed) const;

    bool operator==(const Surface&) const = default;

private:
    KnotVector knots_u_;
    KnotVector knots_v_;
    std::vector<glm::dvec3> points_;
    std::vector<double> weights_;
};

}  // namespace knotwork
