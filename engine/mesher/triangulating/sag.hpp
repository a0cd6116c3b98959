// How far a small triangle is from a smooth surface, told from the normals at its corners alone.
//
// Over a side, for t from 0 to 1, the surface's height is 0 at both ends, and the normals give its slopes there: a at
// the start and -b at the end. The cubic with those values is, with x = 1 - 2t,
//     h = (1 - x^2) (H + S x),   H = (a + b) / 8,   S = (a - b) / 8.
// H is the height at the middle, and S is the skew. The margins below cover the skew and what a cubic leaves out.
//
// These functions choose between values and never return early, so that loops over them vectorise.
#pragma once

#include <algorithm>

#include "mesher/planning/sample_grid.hpp"

namespace knotwork {

/// A span of degree p can turn about p times, so distance along a spline is counted in *wiggles*: spans times degree.
/// A triangle across much more than one could hide a bump between its corners.
inline constexpr double most_wiggles = 1.25;

inline double wiggles_to(const Axis& axis, double t) {
    const SpanPlace place = axis.locate(t);
    return (static_cast<double>(place.span) + place.share) * axis.degree;
}

/// From the surface's first corner, in each direction.
inline glm::dvec2 wiggles_to(const BezierGrid& surface, glm::dvec2 uv) {
    return {wiggles_to(surface.u(), uv.x), wiggles_to(surface.v(), uv.y)};
}

/// The same, where the spans that the grid has merged count as one.
inline glm::dvec2 wiggles_to(const SampleGrid& grid, const BezierGrid& surface, glm::dvec2 uv) {
    return {wiggles_to(grid.spans_of(surface, 0), uv.x), wiggles_to(grid.spans_of(surface, 1), uv.y)};
}

/// (1 - x^2) x peaks at 2 / (3 sqrt 3) = 0.385. As much again is allowed for the quartic that a skew hints at.
inline constexpr double large_skew_margin = 2 * 0.385;
/// A skew of up to this share of the height only shifts the peak, and raises it by S^2 / 4H, or at most S / 40.
inline constexpr double small_skew = 0.1;
/// Six times that, for the same reason.
inline constexpr double small_skew_margin = 6 * small_skew / 4;
/// An arc that turns by T stands 1 / cos^2(T / 4), or about 1 + (1 - cos T) / 8, times as high as the parabola with its
/// slopes. Twice the excess is allowed.
inline constexpr double arc_margin = 2.0 / 8;
/// A bump that is even about the middle shows in neither slope. This share of the height is not derived: it is what
/// `most_wiggles` has been seen to let through, and `verify` is the check on it.
inline constexpr double unseen_margin = 0.015;
/// In radians. Up to this turn, the series for `arc_margin` is right to a fiftieth of the excess.
inline constexpr double widest_turn = 0.55;

struct OrientedPoint {
    glm::dvec3 point;
    glm::dvec3 normal;  ///< Of length 1, or zero where the surface is singular.
};

/// The surface's height above the middle of a side.
struct Sag {
    double height;
    double margin;  ///< How much higher it may be elsewhere on the side.
};

[[gnu::always_inline]] inline double greater_of(double a, double b) {
    return a > b ? a : b;
}

[[gnu::always_inline]] inline Sag sag_between(const OrientedPoint& a, const OrientedPoint& b, double least_cosine) {
    const double cosine = glm::dot(a.normal, b.normal);
    const glm::dvec3 chord = b.point - a.point;
    const double at_a = -glm::dot(chord, a.normal);
    const double at_b = glm::dot(chord, b.normal);
    const double height = (at_a + at_b) / 8;
    const double skew = std::abs(at_a - at_b) / 8;
    const double margin = skew * (skew > small_skew * std::abs(height) ? large_skew_margin : small_skew_margin) +
                          std::abs(height) * (unseen_margin + arc_margin * (1 - cosine));
    return {height, cosine >= least_cosine ? margin : infinity};
}

/// The greatest height of the quadratic that is 0 at a triangle's corners and has these sides. In barycentric
/// coordinates it is 4 (x w0 w1 + y w1 w2 + z w2 w0), which is level where they are in proportion to `weights`.
[[gnu::always_inline]] inline double error_within(const Sag& a, const Sag& b, const Sag& c) {
    const double x = a.height;
    const double y = b.height;
    const double z = c.height;
    const double on_sides =
        greater_of(greater_of(std::abs(x) + a.margin, std::abs(y) + b.margin), std::abs(z) + c.margin);
    const glm::dvec3 weights(x * (y + z - x), y * (x + z - y), z * (x + y - z));
    const bool peaks_within = greater_of(-weights.x * weights.y, -weights.y * weights.z) < 0;
    const double peak = std::abs(4 * x * y * z / (peaks_within ? weights.x + weights.y + weights.z : 1)) +
                        greater_of(greater_of(a.margin, b.margin), c.margin);
    return greater_of(on_sides, peaks_within ? peak : 0);
}

inline double least_cosine_for_sag(const Limits& limits) {
    return std::cos(std::min(limits.angle, widest_turn));
}

/// Whether a triangle faces within 45 degrees of its first corner's normal, and so neither stands across the surface
/// nor folds back.
[[gnu::always_inline]] inline bool lies_along(const OrientedPoint& a, const glm::dvec3& b, const glm::dvec3& c) {
    const glm::dvec3 area = glm::cross(b - a.point, c - a.point);
    const double rise = glm::dot(area, a.normal);
    return rise * std::abs(rise) > 0.5 * glm::dot(area, area);
}

/// Where Su x Sv is shorter than this share of |Su|^2 + |Sv|^2, rounding decides its direction.
inline constexpr double least_regular_area = 1e-6;

}  // namespace knotwork
