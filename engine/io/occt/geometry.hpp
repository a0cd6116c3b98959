#pragma once

#include <Geom2d_Curve.hxx>
#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <glm/mat4x4.hpp>
#include <gp_Trsf.hxx>
#include <optional>

#include "knotwork/surface.hpp"

// OpenCASCADE's curves and surfaces as NURBS: exact, apart from offsets.
namespace knotwork::io {

/// From OpenCASCADE's parameter to that of the NURBS form, and back. Both agree at the ends of `range`.
struct ParameterMap {
    enum class Kind { same, circular, hyperbolic } kind = Kind::same;
    Interval range{};

    double to_nurbs(double t) const;
    double from_nurbs(double t) const;
};

struct ConvertedCurve {
    Curve curve;
    ParameterMap map{};
};

struct ConvertedSurface {
    Surface surface;
    ParameterMap u{};
    ParameterMap v{};
};

/// The curve's domain is exactly `range`.
ConvertedCurve convert_curve(const Handle(Geom_Curve) & curve, Interval range);

/// The same for a B-spline in a surface's parameters; nothing for other kinds.
std::optional<Curve> convert_spline(const Handle(Geom2d_Curve) & curve, Interval range);

/// The surface's domain covers the ranges as far as the original's does.
ConvertedSurface convert_surface(const Handle(Geom_Surface) & surface, Interval u, Interval v);

inline glm::dvec3 to_vector(const gp_XYZ& xyz) {
    return {xyz.X(), xyz.Y(), xyz.Z()};
}
glm::dmat4 to_matrix(const gp_Trsf& transform);

}  // namespace knotwork::io
