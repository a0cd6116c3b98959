// A spline is a header, its breaks from 0 to 1, and its float32 patches, so a shader needs no knots. A normal is folded
// onto an octahedron (Cigolle and others, "A survey of efficient representations for independent unit vectors", 2014).
// A colour is stored by its square root, which spends the bits about as the eye does.
#include "cells/splines.hpp"

#include <algorithm>
#include <cmath>
#include <glm/packing.hpp>
#include <map>

#include "base/assertion.hpp"
#include "base/flattened.hpp"
#include "model/fit_curve.hpp"
#include "model/trim_region.hpp"
#include "shaders/layouts/records.h"

namespace knotwork::gpu {
namespace {

/// A shell is nearly closed if its free edges are shorter in all than this share of its size.
constexpr double most_open_share = 0.03;

/// Exporters leave slits and pinholes in solids. Such a flaw is at worst a speck in a cap, which is better than no cap.
bool is_nearly_closed(const Part& part, const Shell& shell) {
    std::map<std::uint32_t, int> uses;
    for (const std::size_t f : shell.faces) {
        for (const Trim& trim : Flattened(part.faces[f].loops)) ++uses[trim.edge];
    }
    Box whole;
    double open = 0;
    for (const auto& [edge, count] : uses) {
        const Box box = part.edges[edge].curve.control_box();
        whole.add(box);
        if (count == 1) open += box.diagonal();
    }
    return open < most_open_share * whole.diagonal();
}

double rough_area(const Part& part, const Face& face) {
    Box box;
    for (const Trim& trim : face.loops.at(0)) box.add(part.edges[trim.edge].curve.control_box());
    const glm::dvec3 size = box.max - box.min;
    return size.x * size.y + size.y * size.z + size.z * size.x;
}

}  // namespace

Curve with_fewer_spans(const Curve& curve, double tolerance) {
    // A fit of fewer spans than this would save less than it takes to try.
    constexpr std::size_t fewest_points = 24;
    if (curve.points().size() < fewest_points) return curve;
    const BezierGrid exact(curve);
    const Curve fitted = fit_curve([&](double t) { return exact.point(t); },
                                   std::array{curve.domain().min, curve.domain().max}, tolerance);
    const BezierGrid fit(fitted);
    // The fit looks at few places, and could have stepped over a corner or a narrow span.
    const auto is_near = [&](double t) { return glm::distance(fit.point(t), exact.point(t)) <= tolerance; };
    const bool pays = 3 * fit.u().spans() * fit.patch_size() < 2 * exact.u().spans() * exact.patch_size();
    return pays && std::ranges::all_of(probe_parameters(exact, 1), is_near) ? fitted : curve;
}

std::uint32_t append_spline(Words& words, const knotwork::detail::Prepared& shape, const glm::dvec3& origin) {
    const BezierGrid& grid = shape.grid;
    KNOTWORK_ASSERT(shape.patches().data.size() >=
                    shape.grid.u().spans() * shape.grid.v().spans() * shape.patches().stride);
    const std::size_t break_words = (grid.u().breaks.size() + grid.v().breaks.size() + 3) / 4;
    const std::uint32_t first = end_of(words);
    words.emplace_back(grid.u().spans(), grid.v().spans(), shape.patches().degree_u, shape.patches().degree_v);
    words.push_back(bits(grid.centre() - origin, static_cast<std::uint32_t>(2 + break_words)));
    words.resize(words.size() + break_words);
    int i = 0;
    for (const Axis* axis : {&grid.u(), &grid.v()}) {
        for (const double t : axis->breaks) {
            words[first + 2 + i / 4][i % 4] = bits(normalised(*axis, t));
            ++i;
        }
    }
    append(words, shape.patches().data);
    return first;
}

std::uint32_t append_spline(Words& words, const PreparedSurface& surface, const glm::dvec3& origin) {
    return append_spline(words, *knotwork::detail::Access::of(surface), origin);
}

std::uint32_t append_spline(Words& words, const PreparedCurve& curve, const glm::dvec3& origin) {
    return append_spline(words, *knotwork::detail::Access::of(curve), origin);
}

std::uint32_t patch_at(std::uint32_t spline, const knotwork::detail::Prepared& shape, std::size_t span_u,
                       std::size_t span_v) {
    const BezierGrid& grid = shape.grid;
    KNOTWORK_ASSERT(span_u < grid.u().spans() && span_v < grid.v().spans());
    const std::size_t header = 2 + (grid.u().breaks.size() + grid.v().breaks.size() + 3) / 4;
    return static_cast<std::uint32_t>(spline + header + (span_v * grid.u().spans() + span_u) * shape.patches().stride);
}

std::uint32_t pack_normal(const glm::dvec3& normal) {
    const glm::dvec3 on_octahedron =
        normal / std::max(std::abs(normal.x) + std::abs(normal.y) + std::abs(normal.z), 1e-300);
    const glm::dvec2 signs(std::copysign(1, normal.x), std::copysign(1, normal.y));
    return glm::packSnorm2x16(glm::dvec2(on_octahedron) - signs * std::min(on_octahedron.z, 0.0));
}

std::vector<std::uint32_t> cap_flags(const Part& part) {
    std::vector<std::uint32_t> flags(part.faces.size());
    for (const Shell& shell : shells(part)) {
        if (shell.free_edges > 0 && !is_nearly_closed(part, shell)) continue;
        std::map<std::uint32_t, double> areas;
        for (const std::size_t f : shell.faces)
            areas[pack_colour(part.faces[f].colour)] += rough_area(part, part.faces[f]);
        const std::uint32_t colour =
            std::ranges::max_element(areas, {}, [](const auto& each) { return each.second; })->first;
        // Black must not read as no colour.
        const std::uint32_t cap = colour == 0 ? 0 : (colour | 1U) << shaders::face_flag_bits;
        for (const std::size_t f : shell.faces) flags[f] = shaders::face_of_solid | cap;
    }
    return flags;
}

std::uint32_t pack_colour(const std::optional<Colour>& colour) {
    return colour ? glm::packUnorm4x8({glm::sqrt(glm::max(glm::vec3(*colour), 0.0F)), std::max(colour->a, 1.0F / 255)})
                  : 0;
}

}  // namespace knotwork::gpu
