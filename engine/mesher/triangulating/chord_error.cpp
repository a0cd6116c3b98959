// There are three ways to find it, and each is tried only if the one before leaves doubt:
// 1. From the normals at the corners, with no evaluation at all. sag.hpp derives this.
// 2. From a cubic that is fitted to the distances at two points on each side and one in the middle. The slopes at the
//    corners show how well it fits.
// 3. From a lattice of samples, with a few steps uphill from the worst.
// Each distance is to the nearest point of the surface, and not to the point with the same parameters. Bounds from the
// control net would count sliding within the surface too, which nobody sees, and would over-mesh planes and cylinders.
#include "mesher/triangulating/chord_error.hpp"

#include <algorithm>

#include "patches/project.hpp"

namespace knotwork {
namespace {

/// A quartic that vanishes at the samples peaks at 0.055 of its slope at the ends. Knots make sharper bumps.
constexpr double margin_per_slope = 0.15;

/// The wiggles that a cubic is trusted with: a side has four samples to go by, and a triangle ten.
constexpr double wiggles_on_side = 2.5;
constexpr double wiggles_in_triangle = 3.5;
/// With a sample in every wiggle, a peak is seldom missed by more than this factor.
constexpr double worth_climbing = 0.7;
/// Sliding along the surface by this share of the limit adds half its square to a distance: 0.5%.
constexpr double negligible_slide = 0.1;
/// Over a slide of this share of a triangle's size, the surface bends by 4 times its square of the triangle's own
/// error: 0.4%.
constexpr double short_slide = 0.0316;
/// A step shorter than this share of the limit has found all that it can, as at a border of the surface.
constexpr double last_move = 0.02;
constexpr Backtracking by_halves = {.most_steps = 16, .shrink = 0.5, .regrow = infinity, .least_scale = 0};

double wiggles_between(const SurfaceVertex& a, const SurfaceVertex& b) {
    return std::max(std::abs(a.wiggles.x - b.wiggles.x), std::abs(a.wiggles.y - b.wiggles.y));
}

}  // namespace

/// The signed distance from `point` to the surface near `uv`. Sliding along the surface does not count.
/// `size` and `reach` are those of the side or triangle, in space and in (u, v).
double ChordErrorEstimator::distance(const glm::dvec3& point, glm::dvec2 uv, double size, glm::dvec2 reach) const {
    const glm::dvec2 start = uv;
    double found = infinity;
    const auto next_place = [&](glm::dvec2 at, const Jet& jet, double scale) -> std::optional<glm::dvec2> {
        const glm::dvec3 offset = point - jet.point;
        const double squared = glm::dot(offset, offset);
        const glm::dvec3 area = glm::cross(jet.du, jet.dv);
        const double area_squared = glm::dot(area, area);
        const double rise = glm::dot(offset, area);
        const double height_squared = area_squared > 0 ? rise * rise / area_squared : 0;
        // The height above the tangent plane is the answer, as soon as the point is nearly straight above `at`.
        found = std::copysign(std::sqrt(height_squared), rise);
        const double slide_squared = squared - height_squared;
        if (slide_squared <= negligible_slide * negligible_slide * limits_.distance * limits_.distance) return {};
        const glm::dvec2 step = tangent_step(jet, offset);
        if (slide_squared <= short_slide * short_slide * size * size && surface_.clamp(at + step) == at + step)
            return {};

        found = std::copysign(std::sqrt(squared), rise);
        // Where the surface all but stands still, Newton's step is far too long.
        const glm::dvec2 room =
            glm::all(glm::lessThan(glm::abs(step), reach)) ? reach : glm::max(reach, layout_.parameter_cell(at));
        const glm::dvec2 next =
            surface_.clamp(at + step / std::max({1.0, std::abs(step.x) / room.x, std::abs(step.y) / room.y}));
        if (scale < 1) return glm::mix(at, next, scale);
        const double moved = glm::length(jet.du * (next.x - at.x) + jet.dv * (next.y - at.y));
        return moved < last_move * limits_.distance && at != start ? std::nullopt : std::optional(next);
    };
    descend(
        uv, by_halves, [&](glm::dvec2 at) { return cursor_.jet(at); }, nearer_to(point), next_place);
    return found;
}

/// The same from the nearest of many starts between two parameters, for where the first leads to a false minimum.
double ChordErrorEstimator::distance_to_image(const glm::dvec3& point, glm::dvec2 from, glm::dvec2 to,
                                              double size) const {
    constexpr int starts = 16;
    double nearest = std::numeric_limits<double>::infinity();
    for (int i = 0; i <= starts; ++i) {
        nearest = std::min(nearest, std::abs(distance(point, glm::mix(from, to, static_cast<double>(i) / starts),
                                                      size / starts, glm::abs(to - from))));
    }
    return nearest;
}

/// The greatest size of `at` on a lattice, and then uphill if that nears the limit. A place is two barycentric
/// coordinates. With one step across, it stays on the first side.
template <class Function>
double ChordErrorEstimator::peak(int steps, int steps_across, const Function& at) const {
    const bool within = steps_across > 1;
    double greatest = 0;
    glm::dvec2 best(0);
    const auto probe = [&](glm::dvec2 place) {
        if (place.x <= 0 || place.x + place.y >= 1 || (within && place.y <= 0) || greatest > limits_.distance) return;
        const double value = std::abs(at(place));
        if (value > greatest) best = place;
        greatest = std::max(greatest, value);
    };
    for (int j = within ? 1 : 0; j < steps_across; ++j) {
        const double across = static_cast<double>(j) / steps_across;
        for (int i = 1; i * steps_across < steps * (steps_across - j); ++i)
            probe({static_cast<double>(i) / steps, across});
    }
    for (int halving = 1; halving <= 2 && greatest > worth_climbing * limits_.distance; ++halving) {
        const glm::dvec2 centre = best;
        for (const glm::dvec2 way : {glm::dvec2(1, 0), {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}}) {
            if (within || way.y == 0) probe(centre + way / (2.0 * halving * glm::dvec2(steps, steps_across)));
        }
    }
    return greatest;
}

SideError ChordErrorEstimator::side_error(const SurfaceVertex& a, const SurfaceVertex& b, SideKind kind) const {
    const glm::dvec3 chord = b.point - a.point;
    const double size = glm::length(chord);
    const bool on_boundary = kind == SideKind::boundary;
    const auto at = [&](double t) {
        const glm::dvec3 point = a.point + t * chord;
        const double found = distance(point, a.uv + t * (b.uv - a.uv), size, glm::abs(b.uv - a.uv));
        return on_boundary && std::abs(found) > limits_.distance
                   ? std::copysign(std::min(std::abs(found), distance_to_image(point, a.uv, b.uv, size)), found)
                   : found;
    };
    const double first = at(1.0 / 3);
    const double second = at(2.0 / 3);
    double greatest = 0;
    // The cubic that is 0 at the ends and has those two values peaks between 0.21 and 0.79.
    for (const double t : {0.22, 0.34, 0.42, 0.5, 0.58, 0.66, 0.78}) {
        greatest = std::max(greatest, std::abs(4.5 * t * (1 - t) * (first * (2 - 3 * t) + second * (3 * t - 1))));
    }
    // The normals at the ends give the true slopes there, which shows how far the cubic can be trusted.
    double margin = margin_per_slope * std::max(std::abs(glm::dot(chord, a.normal) - 4.5 * (2 * first - second)),
                                                std::abs(glm::dot(chord, b.normal) + 4.5 * (2 * second - first)));
    const double wiggles = wiggles_between(a, b);
    // A boundary cannot be split here, so an estimate past the limit is replaced by measurements.
    if (on_boundary && greatest > limits_.distance) {
        margin = limits_.distance;
        greatest = std::max(std::abs(first), std::abs(second));
    }
    // No point of a short side is far from its ends, which are on the surface.
    if (greatest <= limits_.distance &&
        ((wiggles > wiggles_on_side && size > 2 * limits_.distance) || greatest + margin > limits_.distance)) {
        const int steps = std::clamp(static_cast<int>(1.5 * wiggles), greatest + margin > limits_.distance ? 8 : 4, 32);
        const double sampled = peak(steps, 1, [&](glm::dvec2 place) { return at(place.x); });
        margin = std::max(margin, 2 * (sampled - greatest));
        greatest = std::max(greatest, sampled);
    }
    if (kind == SideKind::crease) {
        // A crease may swerve from its chord while that stays close to the surface on one side of it.
        const int steps = std::clamp(static_cast<int>(2 * wiggles), 6, 32);
        greatest =
            std::max(greatest, peak(steps, 1, [&](glm::dvec2 place) {
                         return distance_to_segment(surface_.point(glm::mix(a.uv, b.uv, place.x)), a.point, b.point);
                     }));
    }
    return {static_cast<float>(first), static_cast<float>(second), static_cast<float>(greatest),
            static_cast<float>(margin)};
}

double ChordErrorEstimator::inner_error(const Corners& v, const std::array<SideError, 3>& sides, double size,
                                        double inradius) const {
    const glm::dvec2 reach = glm::max(glm::abs(v[1]->uv - v[0]->uv), glm::abs(v[2]->uv - v[0]->uv));
    const auto at = [&](glm::dvec2 w) {
        return distance(v[0]->point + w.x * (v[1]->point - v[0]->point) + w.y * (v[2]->point - v[0]->point),
                        v[0]->uv + w.x * (v[1]->uv - v[0]->uv) + w.y * (v[2]->uv - v[0]->uv), size, reach);
    };
    const double centre = at(glm::dvec2(1.0 / 3));
    double greatest = std::abs(centre);
    // Lagrange's cubic on a triangle, at six places between the centre and the rim.
    for (const glm::dvec2 weights : {glm::dvec2(0.5, 0.25), {0.14, 0.43}}) {
        for (int apex = 0; apex < 3; ++apex) {
            glm::dvec3 w(weights.y);
            w[apex] = weights.x;
            double value = 27 * w.x * w.y * w.z * centre;
            for (int i = 0; i < 3; ++i) {
                const double from = w[i];
                const double to = w[(i + 1) % 3];
                value += 4.5 * from * to * (sides[i].first * (3 * from - 1) + sides[i].second * (3 * to - 1));
            }
            greatest = std::max(greatest, std::abs(value));
        }
    }
    const double worst = std::max<double>({greatest, sides[0].greatest, sides[1].greatest, sides[2].greatest});
    const bool is_close = worst + std::max({sides[0].margin, sides[1].margin, sides[2].margin}) > limits_.distance;
    const auto wiggles_on = [&](int side) { return wiggles_between(*v[side], *v[(side + 1) % 3]); };
    const int longest = std::max({0, 1, 2}, [&](int a, int b) { return wiggles_on(a) < wiggles_on(b); });
    const double wiggles = wiggles_on(longest);
    // Along a straight direction the sides already show every bump.
    const bool ruled =
        std::min(surface_.u().spans() * surface_.u().degree, surface_.v().spans() * surface_.v().degree) == 1;
    const double most = std::max({sides[0].greatest, sides[1].greatest, sides[2].greatest}) + inradius;
    if (greatest > limits_.distance ||
        !(is_close || (wiggles > wiggles_in_triangle && !ruled && most > limits_.distance)))
        return std::min(greatest, most);

    // Rows run along the side with the most wiggles, and need be no closer than the wiggles across them.
    const glm::dvec2 along = v[(longest + 1) % 3]->wiggles - v[longest]->wiggles;
    const glm::dvec2 to_apex = v[(longest + 2) % 3]->wiggles - v[longest]->wiggles;
    const double wiggles_across = wiggles > 0 ? std::abs(cross(along, to_apex)) / wiggles : 0;
    const auto steps_for = [&](double count) {
        return std::clamp(static_cast<int>(count) + 1, is_close ? 6 : 4, ruled ? 6 : 40);
    };
    const double sampled = peak(steps_for(wiggles), steps_for(wiggles_across), [&](glm::dvec2 place) {
        glm::dvec3 w;
        w[longest] = 1 - place.x - place.y;
        w[(longest + 1) % 3] = place.x;
        w[(longest + 2) % 3] = place.y;
        return at({w.y, w.z});
    });
    return std::min(std::max(greatest, sampled), most);
}

double ChordErrorEstimator::error_by_corners(const Corners& v) const {
    for (const SurfaceVertex* corner : v) {
        if (corner->on_crease || !corner->is_regular) return INFINITY;
    }
    const glm::dvec2 low = glm::min(v[0]->knot_wiggles, glm::min(v[1]->knot_wiggles, v[2]->knot_wiggles));
    const glm::dvec2 high = glm::max(v[0]->knot_wiggles, glm::max(v[1]->knot_wiggles, v[2]->knot_wiggles));
    for (const int axis : {0, 1}) {
        const bool over_a_corner = surface_.axis(axis).degree == 1 && high[axis] > std::floor(low[axis]) + 1;
        if (high[axis] - low[axis] > most_wiggles || over_a_corner) return INFINITY;
    }
    if (!lies_along(*v[0], v[1]->point, v[2]->point)) return INFINITY;
    const auto sag = [&](int i) { return sag_between(*v[i], *v[(i + 1) % 3], least_sag_cosine_); };
    return error_within(sag(0), sag(1), sag(2));
}

}  // namespace knotwork
