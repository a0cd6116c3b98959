#pragma once

#include "knotwork/curve.hpp"

// Curves made of pieces, and how smoothly pieces meet. Bad arguments throw `Error`.
namespace knotwork {

/// The spline that de Boor points control, written as Bézier pieces that share their ends: C1 quadratics or
/// C2 cubics. `breaks` are the parameters at which pieces start and end, and none means even steps from 0 to 1.
/// There are `de_boor_points.size() - degree` pieces.
KNOTWORK_API Curve make_quadratic_spline(std::span<const glm::dvec3> de_boor_points,
                                         std::span<const double> breaks = {});
KNOTWORK_API Curve make_cubic_spline(std::span<const glm::dvec3> de_boor_points, std::span<const double> breaks = {});

/// Each that holds is set. Neither of C1 and G2 implies the other.
struct Continuity {
    bool c0 = false;  ///< The pieces meet.
    bool g1 = false;  ///< They also run in one direction.
    bool c1 = false;  ///< They meet with one first derivative.
    bool g2 = false;  ///< G1, and they bend alike.
    bool c2 = false;  ///< C1, and they have one second derivative.

    bool operator==(const Continuity&) const = default;
};

/// How the end of `before` meets the start of `after`, each by its own parameter.
/// `tolerance` is a share of the size of what is compared.
KNOTWORK_API Continuity continuity(const Curve& before, const Curve& after, double tolerance = 1e-9);

/// The same at a parameter of one curve. At either end of the domain, it is how the curve closes.
KNOTWORK_API Continuity continuity(const Curve& curve, double u, double tolerance = 1e-9);

}  // namespace knotwork
