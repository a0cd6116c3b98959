#include "io/occt/step_splines.hpp"

#include <StepGeom_BSplineSurfaceWithKnots.hxx>
#include <StepGeom_BSplineSurfaceWithKnotsAndRationalBSplineSurface.hxx>
#include <StepGeom_HArray2OfCartesianPoint.hxx>
#include <StepGeom_RationalBSplineSurface.hxx>
#include <TColStd_HArray1OfInteger.hxx>
#include <TColStd_HArray1OfReal.hxx>
#include <TColStd_HArray2OfReal.hxx>
#include <algorithm>
#include <vector>

namespace knotwork::io {
namespace {

/// One direction of a surface without its idle basis functions.
struct Direction {
    Direction(int degree, const Handle(TColStd_HArray1OfReal) & values,
              const Handle(TColStd_HArray1OfInteger) & repeats, int count) {
        if (!values || !repeats || values->Length() != repeats->Length() || degree < 1) return;
        std::vector<double> flat;
        for (int i = 1; i <= values->Length(); ++i)
            flat.insert(flat.end(), std::clamp(repeats->Value(i), 0, count), values->Value(i));
        if (std::ssize(flat) != std::ptrdiff_t{count} + degree + 1) return;
        for (int i = 0; i < std::ssize(flat); ++i) {
            if (i < count && flat[i] == flat[i + degree + 1]) continue;
            if (i < count) kept.push_back(i + 1);
            if (knots.empty() || knots.back() != flat[i]) {
                knots.push_back(flat[i]);
                multiplicities.push_back(0);
            }
            ++multiplicities.back();
        }
    }

    std::vector<int> kept;
    std::vector<double> knots;
    std::vector<int> multiplicities;
};

template <class Array, class Value>
Handle(Array) to_array(const std::vector<Value>& values) {
    Handle(Array) array = new Array(1, static_cast<int>(values.size()));
    for (int i = 0; i < array->Length(); ++i) array->SetValue(i + 1, values[i]);
    return array;
}

template <class Table>
Handle(Table) kept_part(const Table& table, const Direction& u, const Direction& v) {
    Handle(Table) part = new Table(1, static_cast<int>(u.kept.size()), 1, static_cast<int>(v.kept.size()));
    for (int i = 0; i < part->ColLength(); ++i) {
        for (int j = 0; j < part->RowLength(); ++j) part->SetValue(i + 1, j + 1, table.Value(u.kept[i], v.kept[j]));
    }
    return part;
}

void mend(StepGeom_BSplineSurface& surface, StepGeom_BSplineSurfaceWithKnots& knots,
          const Handle(StepGeom_RationalBSplineSurface) & rational) {
    const Handle(StepGeom_HArray2OfCartesianPoint) points = surface.ControlPointsList();
    if (!points) return;
    const Direction u(surface.UDegree(), knots.UKnots(), knots.UMultiplicities(), points->ColLength());
    const Direction v(surface.VDegree(), knots.VKnots(), knots.VMultiplicities(), points->RowLength());
    if (u.kept.empty() || v.kept.empty() || std::ssize(u.kept) * std::ssize(v.kept) == points->Size()) return;
    if (rational) {
        const Handle(TColStd_HArray2OfReal) weights = rational->WeightsData();
        if (!weights || weights->ColLength() != points->ColLength() || weights->RowLength() != points->RowLength())
            return;
        rational->SetWeightsData(kept_part(*weights, u, v));
        rational->SetControlPointsList(kept_part(*points, u, v));
    }
    surface.SetControlPointsList(kept_part(*points, u, v));
    knots.SetControlPointsList(surface.ControlPointsList());
    knots.SetUKnots(to_array<TColStd_HArray1OfReal>(u.knots));
    knots.SetVKnots(to_array<TColStd_HArray1OfReal>(v.knots));
    knots.SetUMultiplicities(to_array<TColStd_HArray1OfInteger>(u.multiplicities));
    knots.SetVMultiplicities(to_array<TColStd_HArray1OfInteger>(v.multiplicities));
}

}  // namespace

void drop_idle_control_points(const Interface_InterfaceModel& model) {
    for (int i = 1; i <= model.NbEntities(); ++i) {
        Standard_Transient* entity = model.Value(i).get();
        if (auto* plain = dynamic_cast<StepGeom_BSplineSurfaceWithKnots*>(entity)) {
            mend(*plain, *plain, {});
        } else if (auto* both = dynamic_cast<StepGeom_BSplineSurfaceWithKnotsAndRationalBSplineSurface*>(entity)) {
            if (both->BSplineSurfaceWithKnots())
                mend(*both, *both->BSplineSurfaceWithKnots(), both->RationalBSplineSurface());
        }
    }
}

}  // namespace knotwork::io
