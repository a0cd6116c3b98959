#pragma once

#include <optional>

#include "knotwork/surface.hpp"

// Curves and surfaces that pass through points. Bad arguments throw `Error`, and no result holds a NaN.
namespace knotwork {

/// Points, and the parameter at which a curve is to pass each.
struct Samples {
    std::vector<glm::dvec3> points{};
    /// Rising. A closed curve has one more, at which it is back at the first point.
    std::vector<double> parameters{};
    bool closed = false;  ///< If so, do not repeat the first point.
};

/// How far the parameter moves between two points.
enum class Parameters {
    uniform,
    chord,        ///< Their distance.
    centripetal,  ///< Its square root, which overshoots less at corners.
    foley,        ///< Their distance, and more where the polygon turns.
};

/// Gives points parameters from 0 to 1. Except for `uniform`, neighbours must differ.
KNOTWORK_API Samples parameterise(std::vector<glm::dvec3> points, Parameters method = Parameters::centripetal,
                                  bool closed = false);

KNOTWORK_API Curve interpolate_linear(const Samples& samples);

/// One polynomial through at most `max_degree + 1` points, not closed. Through many, it swings wide near the ends.
KNOTWORK_API Curve interpolate_polynomial(const Samples& samples);
/// A point of that polynomial, by Lagrange's formula or by Aitken's repeated linear interpolation.
KNOTWORK_API glm::dvec3 lagrange(const Samples& samples, double t);
KNOTWORK_API glm::dvec3 aitken(const Samples& samples, double t);

/// The C1 cubic with these first derivatives, one for each point. Moving a point changes only the spans beside it.
KNOTWORK_API Curve interpolate_hermite(const Samples& samples, std::span<const glm::dvec3> tangents);
/// The C2 quintic with these first and second derivatives.
KNOTWORK_API Curve interpolate_hermite(const Samples& samples, std::span<const glm::dvec3> tangents,
                                       std::span<const glm::dvec3> second_derivatives);

/// From the parabola through each point and its neighbours. With these, Hermite's curve is Overhauser's.
KNOTWORK_API std::vector<glm::dvec3> bessel_tangents(const Samples& samples);
/// Akima's, for each coordinate on its own. Straight runs stay straight.
KNOTWORK_API std::vector<glm::dvec3> akima_tangents(const Samples& samples);

enum class EndCondition {
    not_a_knot,  ///< The first two spans are one cubic, and so are the last two.
    natural,     ///< No second derivative.
    clamped,     ///< A given first derivative.
    bessel,      ///< The first derivative of the parabola through three points.
    quadratic,   ///< The first and last spans are parabolas.
};

struct CubicEnds {
    EndCondition condition = EndCondition::not_a_knot;
    /// For `clamped`. The default is the slope of the first chord, or of the last.
    std::optional<glm::dvec3> start_tangent{};
    std::optional<glm::dvec3> end_tangent{};
};

/// The C2 cubic spline. A closed one has no ends.
KNOTWORK_API Curve interpolate_cubic(const Samples& samples, const CubicEnds& ends = {});

/// The B-spline of any degree, with knots averaged from the parameters. Unless closed, it needs `degree + 1` points.
KNOTWORK_API Curve interpolate_global(const Samples& samples, int degree = 3);

struct SurfaceInterpolation {
    int degree_u = 3;
    int degree_v = 3;
    Parameters parameters = Parameters::centripetal;  ///< Averaged over the rows, and over the columns.
    /// If not empty, these are used instead.
    std::vector<double> parameters_u{};
    std::vector<double> parameters_v{};
};

/// The surface through a grid of points in rows of `count_u`. A row or column may be a single point, as at a pole.
KNOTWORK_API Surface interpolate_surface(std::span<const glm::dvec3> points, std::size_t count_u,
                                         const SurfaceInterpolation& options = {});

/// The closed curve of lowest frequencies that passes point i at i / count, as a periodic quintic on [0, 1].
/// It passes through the points, and elsewhere is within `tolerance` of the trigonometric curve.
/// 0 means 1e-6 of the points' diagonal.
KNOTWORK_API Curve interpolate_trigonometric(std::span<const glm::dvec3> points, double tolerance = 0);

}  // namespace knotwork
