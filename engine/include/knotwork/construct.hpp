#pragma once

#include "knotwork/surface.hpp"

// Exact curves and surfaces. Angles are in radians, and bad arguments throw `Error`.
namespace knotwork {

inline constexpr Interval full_turn{0, 6.283185307179586476925};

/// The segment from `start` to `end`, on [0, 1].
Curve make_line(const glm::dvec3& start, const glm::dvec3& end);

/// centre + cos(a) * x_axis + sin(a) * y_axis for a in `angles`: a circular or elliptical arc.
/// Its domain is `angles`. The parameter equals the angle at the knots, and differs a little between them.
Curve make_arc(const glm::dvec3& centre, const glm::dvec3& x_axis, const glm::dvec3& y_axis,
               Interval angles = full_turn);

/// The parameter at which an arc or a revolution made with `angles` reaches `angle`, and the inverse.
double arc_parameter(Interval angles, double angle);
double arc_angle(Interval angles, double parameter);

/// `profile` turned about an axis by the right-hand rule. u runs over `angles` as an arc's does, v along the profile.
Surface revolve(const Curve& profile, const glm::dvec3& axis_point, const glm::dvec3& axis_direction,
                Interval angles = full_turn);

/// `profile` moved by v * `offset`, for v in `range`. u runs along the profile.
Surface extrude(const Curve& profile, const glm::dvec3& offset, Interval range = {});

/// Surfaces about the z axis, with outward normals. The cylinder and cone stand on z = 0 and have no caps.
Surface make_sphere(double radius);
Surface make_torus(double major_radius, double minor_radius);
Surface make_cylinder(double radius, double height);
Surface make_cone(double radius, double height);

}  // namespace knotwork
