#include "patches/grid_rows.hpp"

#include <array>
#include <cmath>

namespace knotwork {
namespace {

void fill_basis(int degree, double t, glm::dvec2* basis) {
    basis[0].x = 1;
    for (int n = 1; n < degree; ++n) {
        basis[n].x = t * basis[n - 1].x;
        for (int i = n - 1; i > 0; --i) basis[i].x = (1 - t) * basis[i].x + t * basis[i - 1].x;
        basis[0].x *= 1 - t;
    }
    double before = 0;
    for (int i = 0; i <= degree; ++i) {
        const double lower = i < degree ? basis[i].x : 0;
        basis[i] = {(1 - t) * lower + t * before, degree * (before - lower)};
        before = lower;
    }
}

}  // namespace

GridRows::GridRows(const BezierGrid& surface, std::span<const double> us)
    : surface_(surface), basis_(us.size() * (surface.u().degree + 1)) {
    spans_.reserve(us.size());
    for (const double u : us) {
        const SpanPlace place = surface.u().locate(u);
        fill_basis(surface.u().degree, place.share, &basis_[spans_.size() * (surface.u().degree + 1)]);
        spans_.push_back(place.span);
    }
}

void GridRows::evaluate(double v, std::size_t first, std::size_t end, std::span<OrientedPoint> row) const {
    const int order = surface_.u().degree + 1;
    const SpanPlace place = surface_.v().locate(v);
    std::array<glm::dvec2, max_degree + 1> across;
    fill_basis(surface_.v().degree, place.share, across.data());
    std::array<glm::dvec4, max_degree + 1> values;
    std::array<glm::dvec4, max_degree + 1> slopes;
    for (std::size_t column = first; column < end; ++column) {
        if (column == first || spans_[column] != spans_[column - 1]) {
            const std::span<const glm::dvec4> patch = surface_.patch(spans_[column], place.span);
            for (int i = 0; i < order; ++i) {
                glm::dvec4 value(0);
                glm::dvec4 slope(0);
                for (int j = 0; j <= surface_.v().degree; ++j) {
                    value += across[j].x * patch[j * order + i];
                    slope += across[j].y * patch[j * order + i];
                }
                values[i] = value;
                slopes[i] = slope;
            }
        }
        const glm::dvec2* basis = &basis_[column * order];
        glm::dvec4 h(0);
        glm::dvec4 hu(0);
        glm::dvec4 hv(0);
        for (int i = 0; i < order; ++i) {
            h += basis[i].x * values[i];
            hu += basis[i].y * values[i];
            hv += basis[i].x * slopes[i];
        }
        const glm::dvec3 point = glm::dvec3(h) * (1 / h.w);
        const glm::dvec3 du = glm::dvec3(hu) - hu.w * point;
        const glm::dvec3 dv = glm::dvec3(hv) - hv.w * point;
        const glm::dvec3 area = glm::cross(du, dv);
        const double squared = glm::dot(area, area);
        const double speeds = glm::dot(du, du) + glm::dot(dv, dv);
        row[column] = {point, squared > 1e-12 * speeds * speeds ? area * (1 / std::sqrt(squared)) : glm::dvec3(0)};
    }
}

}  // namespace knotwork
