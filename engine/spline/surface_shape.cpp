// Normals and curvature: the differential geometry of the reference.
#include <cmath>
#include <optional>

#include "knotwork/surface.hpp"
#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

/// Half of the span that holds `t`, signed to point at the span's middle.
double inward_step(const KnotVector& knots, double t) {
    const std::size_t k = knots.find_span(t);
    const double half = (knots[k + 1] - knots[k]) / 2;
    return t - knots[k] <= half ? half : -half;
}

/// Expands Su x Sv in powers of h along (u, v) + h * step, and gives the direction of the first of its `terms`
/// leading coefficients that does not vanish. At a regular point, that is the constant one.
std::optional<glm::dvec3> leading_normal(const Surface& surface, double u, double v, int terms) {
    const glm::dvec2 step(inward_step(surface.knots_u(), u), inward_step(surface.knots_v(), v));
    const PartialDerivatives s = surface.derivatives(u, v, terms + 1);

    std::vector<glm::dvec3> su(terms + 1, glm::dvec3(0));
    std::vector<glm::dvec3> sv(terms + 1, glm::dvec3(0));
    glm::dvec2 scale(0);
    double factorial = 1;
    for (int n = 0; n <= terms; factorial *= ++n) {
        for (int k = 0; k <= n; ++k) {
            const double factor = binomial(n, k) * std::pow(step.x, k) * std::pow(step.y, n - k) / factorial;
            su[n] += factor * std::abs(step.x) * s[k + 1][n - k];
            sv[n] += factor * std::abs(step.y) * s[k][n - k + 1];
        }
        scale += glm::dvec2(glm::length(su[n]), glm::length(sv[n]));
    }

    // Control points that should coincide differ by their rounding, which grows with the distance from the origin.
    const double rounding = 4e-16 * glm::length(s[0][0]);
    const double negligible =
        1e-7 * scale.x * scale.y + std::min(rounding * (scale.x + scale.y), 1e-4 * scale.x * scale.y);
    for (int n = 0; n < terms; ++n) {
        glm::dvec3 coefficient(0);
        for (int k = 0; k <= n; ++k) coefficient += glm::cross(su[k], sv[n - k]);
        if (glm::length(coefficient) > negligible) return glm::normalize(coefficient);
    }
    return std::nullopt;
}

}  // namespace

glm::dvec3 Surface::normal(double u, double v) const {
    for (const int terms : {1, 2, 4, 8}) {
        if (const std::optional<glm::dvec3> found = leading_normal(*this, u, v, terms)) return *found;
    }
    return {0, 0, 1};
}

SurfaceCurvature Surface::curvature(double u, double v) const {
    const PartialDerivatives s = derivatives(u, v, 2);
    // The first and second fundamental forms.
    const double e = glm::dot(s[1][0], s[1][0]);
    const double f = glm::dot(s[1][0], s[0][1]);
    const double g = glm::dot(s[0][1], s[0][1]);
    const double area = glm::length(glm::cross(s[1][0], s[0][1]));
    const glm::dvec2 size(knots_u_.domain().length(), knots_v_.domain().length());
    if (area * size.x * size.y <= 1e-12 * (e * size.x * size.x + g * size.y * size.y)) return {};
    const glm::dvec3 unit_normal = glm::cross(s[1][0], s[0][1]) / area;
    const double l = glm::dot(s[2][0], unit_normal);
    const double m = glm::dot(s[1][1], unit_normal);
    const double n = glm::dot(s[0][2], unit_normal);

    const double gaussian = (l * n - m * m) / (area * area);
    const double mean = (e * n - 2 * f * m + g * l) / (2 * area * area);
    const double spread = std::sqrt(std::max(0.0, mean * mean - gaussian));
    return {gaussian, mean, mean - spread, mean + spread};
}

}  // namespace knotwork
