#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <memory>
#include <numbers>

#include "brep/splice.hpp"
#include "io/iges/iges_geometry.hpp"
#include "io/text.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"
#include "model/trim_region.hpp"

namespace knotwork::io::iges {
namespace {

using brep::Support;

constexpr double degree_of_arc = std::numbers::pi / 180;

Sheet read_nurbs_surface(Parameters in) {
    const std::size_t count_u = in.count() + 1;
    const std::size_t count_v = in.count() + 1;
    const std::size_t degree_u = in.count();
    const std::size_t degree_v = in.count();
    KnotVector knots_u(static_cast<int>(degree_u), in.skip(5).reals(count_u + degree_u + 1));
    KnotVector knots_v(static_cast<int>(degree_v), in.reals(count_v + degree_v + 1));
    std::vector<double> weights = in.reals(count_u * count_v);
    std::vector<glm::dvec3> points(weights.size());
    for (glm::dvec3& point : points) {
        if (in.at_end()) malformed("its parameters end too soon");
        point = in.point();
    }
    std::array ranges{knots_u.domain(), knots_v.domain()};
    Surface whole(std::move(knots_u), std::move(knots_v), std::move(points), std::move(weights));
    bool is_less = false;
    for (Interval& range : ranges) {
        const Interval given{std::max(range.min, in.real(range.min)), std::min(range.max, in.real(range.max))};
        if (given.length() <= 0 || given.length() >= (1 - 1e-6) * range.length()) continue;
        range = given;
        is_less = true;
    }
    return {{{},
             is_less
                 ? subrange(whole, brep::snapped(whole.knots_u(), ranges[0]), brep::snapped(whole.knots_v(), ranges[1]))
                 : std::move(whole)}};
}

Sheet read_bicubic_spline(Parameters in) {
    const std::size_t count_u = in.skip(2).count();
    const std::size_t count_v = in.count();
    const std::vector<double> us = in.reals(count_u + 1);
    const std::vector<double> vs = in.reals(count_v + 1);
    // Each row of patches is followed by one of padding.
    const std::vector<double> k = in.reals(48 * (count_u * (count_v + 1) - std::min<std::size_t>(count_u, 1)));
    const std::size_t width = 3 * count_u + 1;
    std::vector<glm::dvec3> points(width * (3 * count_v + 1));
    for (std::size_t patch = 0; patch < count_u * count_v; ++patch) {
        const std::size_t a = patch / count_v;
        const std::size_t b = patch % count_v;
        std::array<std::array<glm::dvec3, 4>, 4> rows{};
        for (std::size_t n = 0; n < 16; ++n) {
            const std::size_t at = 48 * (a * (count_v + 1) + b) + n;
            rows[n / 4][n % 4] = {k[at], k[at + 16], k[at + 32]};
        }
        for (auto& row : rows) row = from_powers(row, us[a + 1] - us[a]);
        for (std::size_t i = 0; i < 4; ++i) {
            const auto column = from_powers({rows[0][i], rows[1][i], rows[2][i], rows[3][i]}, vs[b + 1] - vs[b]);
            for (std::size_t j = 0; j < 4; ++j) points[(3 * b + j) * width + 3 * a + i] = column[j];
        }
    }
    return {{{}, Surface(cubic_pieces(us), cubic_pieces(vs), std::move(points))}};
}

/// The same curve on [0, 1], to about 1e-6 of its size, at a steady speed.
Curve at_steady_speed(const Curve& curve) {
    const BezierGrid grid(curve);
    const std::vector<double> probes = probe_parameters(grid, 1024);
    std::vector<double> lengths{0};
    for (std::size_t i = 1; i < probes.size(); ++i)
        lengths.push_back(lengths.back() + glm::distance(grid.point(probes[i - 1]), grid.point(probes[i])));
    if (lengths.back() == 0) return curve;
    std::vector<double> breaks;
    for (const double t : grid.u().breaks)
        breaks.push_back(lengths[std::ranges::lower_bound(probes, t) - probes.begin()] / lengths.back());
    const auto exact = [&](double share) {
        const std::size_t i = interval_holding(lengths, share * lengths.back());
        const double step = lengths[i + 1] - lengths[i];
        return grid.point(
            Interval{probes[i], probes[i + 1]}.at(step > 0 ? (share * lengths.back() - lengths[i]) / step : 0));
    };
    return fit_curve(exact, breaks, 1e-6 * grid.size());
}

Sheet read_ruled(const File& file, Entity entity, const Trail& trail) {
    Parameters in = file.parameters(entity);
    const std::array ends{in.entity(), in.entity()};
    std::array rails{read_curve(file, ends[0], glm::dmat4(1), trail), read_curve(file, ends[1], glm::dmat4(1), trail)};
    if (in.integer() == 1) rails[1] = reverse(rails[1]);
    // Rulings join points at equal shares of the length, or in form 1, of the parameter, which for an arc is the same.
    const bool are_alike = std::ranges::equal(rails[0].weights(), rails[1].weights()) &&
                           file[ends[0]].type == file[ends[1]].type &&
                           (file[ends[0]].type == 100 || file[entity].form == 1);
    for (const int i : {0, 1}) {
        const bool is_steady = file[ends[i]].type == 110 || (file[entity].form == 1 && !rails[i].rational());
        if (!are_alike && !is_steady) rails[i] = at_steady_speed(rails[i]);
    }
    return {{{}, make_ruled(rails[0], rails[1])}};
}

brep::Path profile_path(const File& file, Entity entity, const Curve& curve) {
    if (file[entity].type != 100) return brep::Path::of(curve);
    // An arc's parameter is its angle, which three of its points settle.
    const Interval angles = curve.domain();
    const double half = std::min(angles.length() / 2, 1.0);
    const auto at = [&](double angle) { return curve.point(arc_parameter(angles, angle)); };
    const double middle = angles.min + half;
    const glm::dvec3 outward = (at(middle) - (at(middle - half) + at(middle + half)) / 2.0) / (1 - std::cos(half));
    const glm::dvec3 onward = (at(middle + half) - at(middle - half)) / (2 * std::sin(half));
    return {brep::Path::Kind::ellipse, at(middle) - outward, std::cos(middle) * outward - std::sin(middle) * onward,
            std::sin(middle) * outward + std::cos(middle) * onward};
}

Sheet read_revolution(const File& file, Entity entity, bool prefers_form, const Trail& trail) {
    Parameters in = file.parameters(entity);
    const auto [origin, tip] = brep::ends_of(read_curve(file, in.entity(), glm::dmat4(1), trail));
    const Entity generatrix = in.entity();
    const Curve profile = read_curve(file, generatrix, glm::dmat4(1), trail);
    Interval angles{in.real(), in.real(full_turn.max)};
    if (angles.max <= angles.min) angles.max += full_turn.max;
    if (angles.length() > full_turn.max * (1 - 1e-6)) angles.max = angles.min + full_turn.max;
    const std::optional<Support> form = brep::revolved_form(profile, origin, tip - origin);
    Support support = form && prefers_form ? *form : brep::revolved(profile, origin, tip - origin, angles);
    if (form) support.form = form->form;
    // Here the angle is the second parameter.
    support.turned = !support.turned;
    return {std::move(support),
            [path = profile_path(file, generatrix, profile), pivot = origin, axis = tip - origin](glm::dvec2 uv) {
                return pivot + glm::dmat3(glm::rotate(glm::dmat4(1), uv.y, axis)) * (path.point(uv.x) - pivot);
            }};
}

Sheet read_extrusion(const File& file, Entity entity, const Trail& trail) {
    Parameters in = file.parameters(entity);
    const Entity directrix = in.entity();
    const Curve profile = read_curve(file, directrix, glm::dmat4(1), trail);
    const glm::dvec3 start = brep::ends_of(profile).first;
    const glm::dvec3 along = in.point() - start;
    return {{brep::make_form(FormKind::extrusion, start, along), extrude(reparameterise(profile, {}), along)},
            [path = profile_path(file, directrix, profile), domain = profile.domain(), along](glm::dvec2 uv) {
                return path.point(domain.at(uv.x)) + uv.y * along;
            }};
}

Sheet read_offset_surface(const File& file, Entity entity, const Trail& trail) {
    Parameters in = file.parameters(entity);
    const glm::dvec3 indicator = in.point();
    double distance = in.real();
    const Sheet base = read_sheet(file, in.entity(), glm::dmat4(1), false, trail);
    const Support& below = base.support;
    // The indicator says which side is meant, at the middle of the surface or at its parameters' origin.
    glm::dvec3 normal = below.form.kind == FormKind::plane ? below.form.axis : below.form.reference;
    if (below.spline)
        normal =
            below.spline->normal(below.spline->knots_u().domain().at(0.5), below.spline->knots_v().domain().at(0.5));
    if (glm::dot(below.turned ? -normal : normal, indicator) < 0) distance = -distance;
    return {brep::offset(below, distance), base.point ? brep::offset_points(base.point, distance) : nullptr};
}

Sheet read_form(const File& file, Entity entity) {
    Parameters in = file.parameters(entity);
    const auto vector = [&](double is_point, const glm::dvec3& otherwise) -> glm::dvec3 {
        const std::optional<Entity> given = in.maybe_entity();
        return given ? matrix_of(file, *given, glm::dmat4(1)) * glm::dvec4(file.parameters(*given).point(), is_point)
                     : otherwise;
    };
    constexpr std::array kinds{FormKind::plane, FormKind::cylinder, FormKind::cone, FormKind::sphere, FormKind::torus};
    const FormKind kind = kinds[(file[entity].type - 190) / 2];
    const bool has_reference = file[entity].form == 1;
    const glm::dvec3 origin = vector(1, glm::dvec3(0));
    double radius = kind == FormKind::sphere ? in.real() : 0;
    const glm::dvec3 axis = kind != FormKind::sphere || has_reference ? vector(0, {0, 0, 1}) : glm::dvec3(0, 0, 1);
    if (kind != FormKind::plane && kind != FormKind::sphere) radius = in.real();
    const double second = kind == FormKind::cone || kind == FormKind::torus ? in.real() : 0;
    SurfaceForm form = brep::make_form(kind, origin, axis, has_reference ? vector(0, {1, 0, 0}) : glm::dvec3(1, 0, 0));
    form.radius = radius;
    if (kind == FormKind::torus) form.minor_radius = second;
    if (kind == FormKind::cone) form.half_angle = second * degree_of_arc;
    const glm::dvec2 scale(kind == FormKind::plane ? 1 : degree_of_arc,
                           kind == FormKind::sphere || kind == FormKind::torus ? degree_of_arc : 1);
    // A torus's first parameter goes round its tube.
    return {{form}, [=](glm::dvec2 uv) {
                return brep::point_of(form, scale * (kind == FormKind::torus ? glm::dvec2(uv.y, 360 - uv.x) : uv));
            }};
}

Sheet read_own_sheet(const File& file, Entity entity, bool prefers_form, const Trail& trail) {
    Parameters in = file.parameters(entity);
    switch (file[entity].type) {
        case 108: {
            const glm::dvec3 normal = in.point();
            return {{brep::make_form(FormKind::plane, normal * (in.real() / glm::dot(normal, normal)), normal)}};
        }
        case 114:
            return read_bicubic_spline(in);
        case 118:
            return read_ruled(file, entity, trail);
        case 120:
            return read_revolution(file, entity, prefers_form, trail);
        case 122:
            return read_extrusion(file, entity, trail);
        case 128:
            return read_nurbs_surface(in);
        case 140:
            return read_offset_surface(file, entity, trail);
        default:
            return read_form(file, entity);
    }
}

}  // namespace

bool is_surface(const Entry& entry) {
    return std::ranges::count(std::array{108, 114, 118, 120, 122, 128, 140, 190, 192, 194, 196, 198}, entry.type) > 0;
}

Sheet read_sheet(const File& file, Entity entity, const glm::dmat4& above, bool prefers_form,
                 const Trail& trail_above) {
    if (!is_surface(file[entity])) unknown(file, entity, "surface");
    const Trail trail(trail_above, 'D', File::number(entity));
    const glm::dmat4 matrix = matrix_of(file, entity, above);
    Sheet sheet = read_own_sheet(file, entity, prefers_form && brep::keeps_shape(matrix), trail);
    if (matrix == glm::dmat4(1)) return sheet;
    if (sheet.point)
        sheet.point = [own = std::move(sheet.point), matrix](glm::dvec2 uv) {
            return glm::dvec3(matrix * glm::dvec4(own(uv), 1));
        };
    return {brep::moved(std::move(sheet.support), matrix), std::move(sheet.point)};
}

}  // namespace knotwork::io::iges
