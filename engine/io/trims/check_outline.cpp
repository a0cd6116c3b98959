
#include <algorithm>
#include <cmath>

#include "base/box_tree.hpp"
#include "io/text.hpp"
#include "io/trims/trims.hpp"
#include "model/chain.hpp"
#include "model/planar.hpp"
#include "model/trim_region.hpp"

namespace knotwork::io {
namespace {

/// Files round their trims, so faults below this share of the face's size, or of the loop's area, are let pass.
constexpr double slack = 2e-3;

/// The outline's corners, with each curve turned to follow the one before.
std::vector<glm::dvec2> polygon_of(const BezierGrid& surface, const Outline& outline) {
    std::vector<glm::dvec2> polygon;
    const auto check_joint = [&](glm::dvec2 to) {
        const glm::dvec2 from = polygon.back();
        if (glm::distance(surface.point(from), surface.point(to)) <= slack * surface.size()) return;
        malformed("a trim is open between ({:.6g}, {:.6g}) and ({:.6g}, {:.6g})", from.x, from.y, to.x, to.y);
    };
    for (const Curve& curve : in_one_direction(outline, false)) {
        const BezierGrid grid(curve);
        std::vector<glm::dvec2> piece;
        for (const double t : probe_parameters(grid, 16)) piece.emplace_back(grid.point(t));
        if (!polygon.empty()) check_joint(piece.front());
        polygon.insert(polygon.end(), piece.begin(), piece.end());
    }
    check_joint(polygon.front());
    polygon.push_back(polygon.front());
    return polygon;
}

}  // namespace

void check_outline(const BezierGrid& surface, const Outline& outline) {
    if (outline.empty()) return;
    const std::vector<glm::dvec2> p = polygon_of(surface, outline);
    std::vector<double> swept{0};  // twice the area up to each corner
    for (std::size_t i = 0; i + 1 < p.size(); ++i) swept.push_back(swept.back() + cross(p[i] - p[0], p[i + 1] - p[0]));
    const BoxTree sides = BoxTree::of(p.size() - 1, [&](std::size_t i) {
        return Box{{glm::min(p[i], p[i + 1]) - p[0], 0}, {glm::max(p[i], p[i + 1]) - p[0], 0}};
    });
    sides.pairs(sides, [&](std::size_t one, std::size_t other) {
        const auto [i, j] = std::minmax(one, other);
        const double whole = cross(p[i + 1] - p[i], p[j + 1] - p[j]);
        const glm::dvec2 shares =
            glm::dvec2(cross(p[j] - p[i], p[j + 1] - p[j]), cross(p[j] - p[i], p[i + 1] - p[i])) / whole;
        if (j == i + 1 || !(shares.x >= 0 && shares.x <= 1 && shares.y >= 0 && shares.y <= 1)) return;
        // Where corners meet, the loop may only touch itself, as one does around a keyhole.
        const glm::dvec2 at = glm::mix(p[i], p[i + 1], shares.x);
        const double lobe = swept[j] - swept[i + 1] + cross(p[j] - p[0], at - p[0]) + cross(at - p[0], p[i + 1] - p[0]);
        const double rest = swept.back() - lobe;
        const bool within_sides = std::min({shares.x, 1 - shares.x, shares.y, 1 - shares.y}) > 1e-9;
        const bool cancels = std::abs(swept.back()) < slack * std::abs(lobe);
        if ((within_sides || cancels) && lobe * rest < 0 &&
            std::min(std::abs(lobe), std::abs(rest)) > slack * std::max(std::abs(lobe), std::abs(rest))) {
            malformed("a trim crosses itself near ({:.6g}, {:.6g})", at.x, at.y);
        }
    });
}

}  // namespace knotwork::io
