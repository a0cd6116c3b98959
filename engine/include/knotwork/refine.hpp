#pragma once

#include <glm/mat4x4.hpp>
#include <span>
#include <utility>
#include <vector>

#include "knotwork/surface.hpp"

// Pure functions that give a curve or surface another form. Bad arguments throw `Error`.
namespace knotwork {

/// The same shape with knot `u` inserted `times` more times. Its multiplicity may reach the degree.
KNOTWORK_API Curve insert_knot(const Curve& curve, double u, int times = 1);
KNOTWORK_API Surface insert_knot(const Surface& surface, Direction direction, double t, int times = 1);

/// The same for many knots at once, in any order. A knot that is listed twice is inserted twice.
KNOTWORK_API Curve insert_knots(const Curve& curve, std::span<const double> knots);
KNOTWORK_API Surface insert_knots(const Surface& surface, Direction direction, std::span<const double> knots);

/// The same shape with its degree raised by `times`, clamped at both ends. It is as smooth at each knot as before.
KNOTWORK_API Curve elevate_degree(const Curve& curve, int times = 1);
KNOTWORK_API Surface elevate_degree(const Surface& surface, Direction direction, int times = 1);

/// The same shape with its end knots repeated, so that it starts and ends on control points.
KNOTWORK_API Curve clamp_ends(const Curve& curve);
KNOTWORK_API Surface clamp_ends(const Surface& surface, Direction direction);

/// The pieces before and after a parameter inside the domain, with their parameters unchanged.
KNOTWORK_API std::pair<Curve, Curve> split(const Curve& curve, double u);
KNOTWORK_API std::pair<Surface, Surface> split(const Surface& surface, Direction direction, double t);

/// The piece over `range`, clamped at both ends, with its parameters unchanged.
KNOTWORK_API Curve subrange(const Curve& curve, Interval range);
KNOTWORK_API Surface subrange(const Surface& surface, Interval range_u, Interval range_v);

/// One Bézier piece for each span that is not empty, with its parameters unchanged. For patches, u varies fastest.
KNOTWORK_API std::vector<Curve> bezier_segments(const Curve& curve);
KNOTWORK_API std::vector<Surface> bezier_patches(const Surface& surface);

/// The same shape, run backwards over the same domain.
KNOTWORK_API Curve reverse(const Curve& curve);
KNOTWORK_API Surface reverse(const Surface& surface, Direction direction);

/// The curve or surface whose points are the first derivatives. The degree falls by one, though never below 1.
/// For a rational shape it doubles instead, so must be at most 16.
KNOTWORK_API Curve derivative(const Curve& curve);
KNOTWORK_API Surface derivative(const Surface& surface, Direction direction);

/// The same shape, with its knots moved and scaled onto `domain`.
KNOTWORK_API Curve reparameterise(const Curve& curve, Interval domain);

/// The image under an affine or projective map, which must leave every weight positive.
KNOTWORK_API Curve transform(const Curve& curve, const glm::dmat4& matrix);
KNOTWORK_API Surface transform(const Surface& surface, const glm::dmat4& matrix);

}  // namespace knotwork
