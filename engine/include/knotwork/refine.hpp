#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include "knotwork/surface.hpp"

// Pure functions that give a curve or surface another form. Bad arguments throw `Error`.
namespace knotwork {

/// The same shape with knot `u` inserted `times` more times. Its multiplicity may reach the degree.
Curve insert_knot(const Curve& curve, double u, int times = 1);
Surface insert_knot(const Surface& surface, Direction direction, double t, int times = 1);

/// The piece over `range`, clamped at both ends, with its parameters unchanged.
Curve subrange(const Curve& curve, Interval range);
Surface subrange(const Surface& surface, Interval range_u, Interval range_v);

/// One Bézier piece for each span that is not empty, with its parameters unchanged. For patches, u varies fastest.
std::vector<Curve> bezier_segments(const Curve& curve);
std::vector<Surface> bezier_patches(const Surface& surface);

/// The same shape, run backwards over the same domain.
Curve reverse(const Curve& curve);

/// The same shape, with its knots moved and scaled onto `domain`.
Curve reparameterise(const Curve& curve, Interval domain);

/// The image under an affine or projective map, which must leave every weight positive.
Curve transform(const Curve& curve, const glm::dmat4& matrix);
Surface transform(const Surface& surface, const glm::dmat4& matrix);

}  // namespace knotwork
