#include "io/occt/geometry.hpp"

#include <Geom2d_BSplineCurve.hxx>
#include <Geom2d_TrimmedCurve.hxx>
#include <GeomAdaptor_Curve.hxx>
#include <GeomAdaptor_Surface.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxSurface.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_BezierCurve.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Geom_SweptSurface.hxx>
#include <cmath>
#include <numbers>

#include "io/text.hpp"
#include "knotwork/construct.hpp"
#include "knotwork/evaluate.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"

namespace knotwork::io {
namespace {

using Kind = ParameterMap::Kind;
constexpr glm::dvec3 zero(0);
constexpr glm::dvec3 z_axis(0, 0, 1);
/// Offsets have no exact NURBS form. They are followed to this share of their size.
constexpr double offset_precision = 1e-7;

/// A B-spline's knots, and for each basis function the index of OpenCASCADE's pole, from 1.
struct Unrolled {
    KnotVector knots;
    std::vector<int> poles;
};

/// A periodic spline is repeated until it covers `range`.
Unrolled unroll(const TColStd_Array1OfReal& flat, int degree, int count, bool periodic, Interval range) {
    int first = 0;
    int end = count;
    const double period = periodic ? flat(flat.Lower() + count) - flat(flat.Lower()) : 0;
    const auto wrapped = [&](int i) { return (i % count + count) % count; };
    const auto knot = [&](int i) {
        if (i >= 0 && i < flat.Length()) return flat(flat.Lower() + i);
        const int turns = (i - wrapped(i)) / count;
        return flat(flat.Lower() + wrapped(i)) + turns * period;
    };
    if (periodic) {
        if (!(std::abs(range.min - knot(0)) + range.length() < 1000 * period))
            malformed("it winds round its period too often");
        const double slack = 1e-9 * std::min(period, range.length());
        while (knot(first + degree) > range.min + slack) --first;
        while (knot(first + degree + 1) <= range.min + slack) ++first;
        for (end = first + degree + 1; knot(end) < range.max - slack;) ++end;
    }
    std::vector<double> knots;
    std::vector<int> poles;
    for (int i = first; i <= end + degree; ++i)
        knots.push_back(knots.empty() ? knot(i) : std::max(knots.back(), knot(i)));
    for (int i = first; i < end; ++i) poles.push_back(wrapped(i) + 1);
    return {KnotVector(degree, std::move(knots)), std::move(poles)};
}

glm::dvec3 pole_of(const gp_Pnt& point) {
    return to_vector(point.XYZ());
}
glm::dvec3 pole_of(const gp_Pnt2d& point) {
    return {point.X(), point.Y(), 0};
}

template <class Spline>
Curve from_spline(const Spline& spline, Interval range) {
    const Unrolled form = unroll(spline.KnotSequence(), spline.Degree(), spline.NbPoles(), spline.IsPeriodic(), range);
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    for (const int pole : form.poles) {
        points.push_back(pole_of(spline.Pole(pole)));
        weights.push_back(spline.Weight(pole));
    }
    Curve curve(form.knots, std::move(points), std::move(weights));
    const Interval held{std::max(range.min, curve.domain().min), std::min(range.max, curve.domain().max)};
    if (held != curve.domain()) curve = subrange(curve, held);
    return held == range ? curve : reparameterise(curve, range);
}

Surface from_spline(const Geom_BSplineSurface& spline, Interval u, Interval v) {
    const Unrolled along_u =
        unroll(spline.UKnotSequence(), spline.UDegree(), spline.NbUPoles(), spline.IsUPeriodic(), u);
    const Unrolled along_v =
        unroll(spline.VKnotSequence(), spline.VDegree(), spline.NbVPoles(), spline.IsVPeriodic(), v);
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    for (const int j : along_v.poles) {
        for (const int i : along_u.poles) {
            points.push_back(pole_of(spline.Pole(i, j)));
            weights.push_back(spline.Weight(i, j));
        }
    }
    return {along_u.knots, along_v.knots, std::move(points), std::move(weights)};
}

template <class Conic>
ConvertedCurve from_conic(const Conic& conic, double radius_x, double radius_y, Interval range) {
    return {make_arc(pole_of(conic.Location()), radius_x * to_vector(conic.XAxis().Direction().XYZ()),
                     radius_y * to_vector(conic.YAxis().Direction().XYZ()), range),
            {Kind::circular, range}};
}

/// A parabola or hyperbola: its middle control point lies `reach` along the first tangent.
Curve from_tangent(const Geom_Curve& curve, Interval range, double reach, double weight) {
    const glm::dvec3 start = pole_of(curve.Value(range.min));
    return {KnotVector::clamped(2, 3, range),
            {start, start + reach * to_vector(curve.DN(range.min, 1).XYZ()), pole_of(curve.Value(range.max))},
            {1, weight, 1}};
}

Curve fitted(const Geom_Curve& curve, Interval range) {
    const auto exact = [&](double t) { return pole_of(curve.Value(t)); };
    const std::vector<double> breaks = linspace(range, 17);
    Box box;
    for (const double t : breaks) box.add(exact(t));
    return fit_curve(exact, breaks, offset_precision * box.diagonal());
}

/// Turns a profile in the xz plane about z, then moves it into a frame that may be left-handed.
Surface turned(const Curve& profile, const gp_Ax3& frame, Interval angles) {
    const glm::dmat4 matrix(
        glm::dvec4(to_vector(frame.XDirection().XYZ()), 0), glm::dvec4(to_vector(frame.YDirection().XYZ()), 0),
        glm::dvec4(to_vector(frame.Direction().XYZ()), 0), glm::dvec4(pole_of(frame.Location()), 1));
    return transform(revolve(profile, zero, z_axis, angles), matrix);
}

Curve straight(const glm::dvec3& at_zero, const glm::dvec3& direction, Interval range) {
    return {KnotVector::clamped(1, 2, range), {at_zero + range.min * direction, at_zero + range.max * direction}};
}

Interval within(Interval range, double low, double high) {
    return {std::max(range.min, low), std::min(range.max, high)};
}

ConvertedSurface from_swept(const GeomAdaptor_Surface& shape, Interval u, Interval v) {
    const Handle(Geom_Curve) basis = Handle(Geom_SweptSurface)::DownCast(shape.Surface())->BasisCurve();
    const Handle(Geom_Curve) whole = GeomAdaptor_Curve(basis).Curve();
    const auto profile = [&](Interval range) {
        return convert_curve(
            whole, whole->IsPeriodic() ? range : within(range, whole->FirstParameter(), whole->LastParameter()));
    };
    if (shape.GetType() == GeomAbs_SurfaceOfExtrusion) {
        const ConvertedCurve curve = profile(u);
        return {extrude(curve.curve, to_vector(shape.Direction().XYZ()), v), curve.map};
    }
    const ConvertedCurve curve = profile(v);
    const gp_Ax1 axis = shape.AxeOfRevolution();
    return {revolve(curve.curve, pole_of(axis.Location()), to_vector(axis.Direction().XYZ()), u),
            {Kind::circular, u},
            curve.map};
}

ConvertedSurface from_other(const Handle(Geom_Surface) & surface, Interval u, Interval v) {
    if (const Handle(Geom_OffsetSurface) offset = Handle(Geom_OffsetSurface)::DownCast(surface);
        offset && offset->Surface()) {
        return convert_surface(offset->Surface(), u, v);
    }
    std::array<double, 4> limits{};
    surface->Bounds(limits[0], limits[1], limits[2], limits[3]);
    if (!surface->IsUPeriodic()) u = within(u, limits[0], limits[1]);
    if (!surface->IsVPeriodic()) v = within(v, limits[2], limits[3]);
    Box box;
    for (const double share : {0.0, 0.3, 0.6, 1.0}) box.add(pole_of(surface->Value(u.at(share), v.at(share))));
    const Handle(Adaptor3d_Surface) piece = new GeomAdaptor_Surface(surface, u.min, u.max, v.min, v.max);
    const GeomConvert_ApproxSurface fit(piece, 10 * offset_precision * box.diagonal(), GeomAbs_C1, GeomAbs_C1, 9, 9,
                                        400, 1);
    if (!fit.HasResult() || fit.MaxError() > 1e-4 * box.diagonal())
        malformed("its offset surface cannot be followed closely by a B-spline");
    return {from_spline(*fit.Surface(), u, v)};
}

}  // namespace

double ParameterMap::to_nurbs(double t) const {
    if (kind == Kind::same) return t;
    if (kind == Kind::circular) return arc_parameter(range, t);
    return range.at(0.5) + range.length() / 2 * std::tanh((t - range.at(0.5)) / 2) / std::tanh(range.length() / 4);
}

double ParameterMap::from_nurbs(double t) const {
    if (kind == Kind::same) return t;
    if (kind == Kind::circular) return arc_angle(range, t);
    return range.at(0.5) + 2 * std::atanh((t - range.at(0.5)) / (range.length() / 2) * std::tanh(range.length() / 4));
}

ConvertedCurve convert_curve(const Handle(Geom_Curve) & curve, Interval range) {
    const GeomAdaptor_Curve shape(curve);
    switch (shape.GetType()) {
        case GeomAbs_Line:
            return {straight(pole_of(shape.Line().Location()), to_vector(shape.Line().Direction().XYZ()), range)};
        case GeomAbs_Circle:
            return from_conic(shape.Circle(), shape.Circle().Radius(), shape.Circle().Radius(), range);
        case GeomAbs_Ellipse:
            return from_conic(shape.Ellipse(), shape.Ellipse().MajorRadius(), shape.Ellipse().MinorRadius(), range);
        case GeomAbs_Parabola:
            return {from_tangent(*shape.Curve(), range, range.length() / 2, 1)};
        case GeomAbs_Hyperbola:
            return {from_tangent(*shape.Curve(), range, std::tanh(range.length() / 2), std::cosh(range.length() / 2)),
                    {Kind::hyperbolic, range}};
        case GeomAbs_BezierCurve:
            return {from_spline(*GeomConvert::CurveToBSplineCurve(shape.Curve()), range)};
        case GeomAbs_BSplineCurve:
            return {from_spline(*shape.BSpline(), range)};
        default:
            return {fitted(*shape.Curve(), range)};
    }
}

std::optional<Curve> convert_spline(const Handle(Geom2d_Curve) & curve, Interval range) {
    const Handle(Geom2d_TrimmedCurve) trimmed = Handle(Geom2d_TrimmedCurve)::DownCast(curve);
    const Handle(Geom2d_BSplineCurve) spline =
        Handle(Geom2d_BSplineCurve)::DownCast(trimmed ? trimmed->BasisCurve() : curve);
    if (!spline) return std::nullopt;
    return from_spline(*spline, range);
}

ConvertedSurface convert_surface(const Handle(Geom_Surface) & surface, Interval u, Interval v) {
    const GeomAdaptor_Surface shape(surface);
    const ParameterMap around{Kind::circular, u};
    switch (shape.GetType()) {
        case GeomAbs_Plane: {
            const gp_Ax3 frame = shape.Plane().Position();
            const Curve base = straight(pole_of(frame.Location()), to_vector(frame.XDirection().XYZ()), u);
            return {extrude(base, to_vector(frame.YDirection().XYZ()), v)};
        }
        case GeomAbs_Cylinder:
            return {turned(straight({shape.Cylinder().Radius(), 0, 0}, z_axis, v), shape.Cylinder().Position(), u),
                    around};
        case GeomAbs_Cone: {
            const gp_Cone cone = shape.Cone();
            const glm::dvec3 slope(std::sin(cone.SemiAngle()), 0, std::cos(cone.SemiAngle()));
            // A trim that strays past the apex must not pull in the cone's other half.
            const double apex = -cone.RefRadius() / slope.x;
            if (apex > v.min && apex < v.at(0.01)) v.min = apex;
            if (apex < v.max && apex > v.at(0.99)) v.max = apex;
            return {turned(straight({cone.RefRadius(), 0, 0}, slope, v), cone.Position(), u), around};
        }
        case GeomAbs_Sphere: {
            const double radius = shape.Sphere().Radius();
            if (v.min > -1.6 && v.max < 1.6) v = within(v, -std::numbers::pi / 2, std::numbers::pi / 2);
            return {turned(make_arc(zero, {radius, 0, 0}, radius * z_axis, v), shape.Sphere().Position(), u),
                    around,
                    {Kind::circular, v}};
        }
        case GeomAbs_Torus: {
            const gp_Torus torus = shape.Torus();
            const Curve tube =
                make_arc({torus.MajorRadius(), 0, 0}, {torus.MinorRadius(), 0, 0}, torus.MinorRadius() * z_axis, v);
            return {turned(tube, torus.Position(), u), around, {Kind::circular, v}};
        }
        case GeomAbs_BezierSurface:
            return {from_spline(*GeomConvert::SurfaceToBSplineSurface(shape.Surface()), u, v)};
        case GeomAbs_BSplineSurface:
            return {from_spline(*shape.BSpline(), u, v)};
        case GeomAbs_SurfaceOfRevolution:
        case GeomAbs_SurfaceOfExtrusion:
            return from_swept(shape, u, v);
        default:
            return from_other(shape.Surface(), u, v);
    }
}

glm::dmat4 to_matrix(const gp_Trsf& transform) {
    glm::dmat4 matrix(1);
    for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 4; ++column) matrix[column][row] = transform.Value(row + 1, column + 1);
    }
    return matrix;
}

}  // namespace knotwork::io
