#pragma once

#include "knotwork/surface.hpp"

// Exact curves and surfaces. Angles are in radians, and bad arguments throw `Error`.
namespace knotwork {

inline constexpr Interval full_turn{0, 6.283185307179586476925};

/// The segment from `start` to `end`, on [0, 1].
KNOTWORK_API Curve make_line(const glm::dvec3& start, const glm::dvec3& end);

/// centre + cos(a) * x_axis + sin(a) * y_axis for a in `angles`: a circular or elliptical arc.
/// Its domain is `angles`. The parameter equals the angle at the knots, and differs a little between them.
KNOTWORK_API Curve make_arc(const glm::dvec3& centre, const glm::dvec3& x_axis, const glm::dvec3& y_axis,
                            Interval angles = full_turn);

/// The whole circle about `normal`, by the right-hand rule.
KNOTWORK_API Curve make_circle(const glm::dvec3& centre, const glm::dvec3& normal, double radius);

/// The circular arc from `start` through `middle` to `end`, which must not lie on one line.
KNOTWORK_API Curve make_arc_through(const glm::dvec3& start, const glm::dvec3& middle, const glm::dvec3& end);

/// vertex + t * x_axis + t^2 * y_axis for t in `range`, which is also its parameter.
KNOTWORK_API Curve make_parabola(const glm::dvec3& vertex, const glm::dvec3& x_axis, const glm::dvec3& y_axis,
                                 Interval range);

/// centre + cosh(t) * x_axis + sinh(t) * y_axis for t in `range`. The parameter equals t at the ends and the middle.
KNOTWORK_API Curve make_hyperbola(const glm::dvec3& centre, const glm::dvec3& x_axis, const glm::dvec3& y_axis,
                                  Interval range);

/// The conic on [0, 1] whose end tangents meet at `apex`: an ellipse for a weight below 1, a hyperbola above it.
KNOTWORK_API Curve make_conic(const glm::dvec3& start, const glm::dvec3& apex, const glm::dvec3& end, double weight);

enum class ConicKind { line, ellipse, parabola, hyperbola };

/// The kind of a quadratic curve, told from its weights. Throws `Error` if its spans are not all of one kind.
KNOTWORK_API ConicKind conic_kind(const Curve& curve);

/// The closed B-spline on [0, 1] that a polygon controls, as smooth where it closes as anywhere else.
/// Do not repeat the first corner.
KNOTWORK_API Curve make_periodic(std::span<const glm::dvec3> polygon, int degree = 3,
                                 std::span<const double> weights = {});

/// An arc is made of this many equal rational quadratic pieces, each of at most a quarter turn.
KNOTWORK_API int arc_piece_count(Interval angles);

/// The parameter at which an arc or a revolution made with `angles` reaches `angle`, and the inverse.
KNOTWORK_API double arc_parameter(Interval angles, double angle);
KNOTWORK_API double arc_angle(Interval angles, double parameter);

/// `profile` turned about an axis by the right-hand rule. u runs over `angles` as an arc's does, v along the profile.
KNOTWORK_API Surface revolve(const Curve& profile, const glm::dvec3& axis_point, const glm::dvec3& axis_direction,
                             Interval angles = full_turn);

/// `profile` moved by v * `offset`, for v in `range`. u runs along the profile.
KNOTWORK_API Surface extrude(const Curve& profile, const glm::dvec3& offset, Interval range = {});

/// Straight lines from `first`, at v = 0, to `second`, at v = 1. u runs from 0 to 1 along both.
KNOTWORK_API Surface make_ruled(const Curve& first, const Curve& second);

/// origin + u * u_axis + v * v_axis.
KNOTWORK_API Surface make_plane(const glm::dvec3& origin, const glm::dvec3& u_axis, const glm::dvec3& v_axis,
                                Interval range_u = {}, Interval range_v = {});

/// Surfaces about the z axis, with outward normals. The cylinder and cone stand on z = 0 and have no caps.
KNOTWORK_API Surface make_sphere(double radius);
KNOTWORK_API Surface make_torus(double major_radius, double minor_radius);
KNOTWORK_API Surface make_cylinder(double radius, double height);
KNOTWORK_API Surface make_cone(double radius, double height);

}  // namespace knotwork
