#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brep/splice.hpp"
#include "io/cad/structure.hpp"
#include "io/iges/iges_geometry.hpp"
#include "io/text.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"

namespace knotwork::io::iges {
namespace {

using brep::Path;

Curve read_arc(Parameters in) {
    const double z = in.real();
    const auto point = [&] { return glm::dvec3{in.real(), in.real(), z}; };
    const glm::dvec3 centre = point();
    const glm::dvec3 from = point() - centre;
    const glm::dvec3 to = point() - centre;
    const double radius = glm::length(from);
    if (radius == 0) return make_line(centre, centre);
    double start = std::atan2(from.y, from.x);
    if (start < -1e-9) start += full_turn.max;
    const bool is_whole = glm::distance(from, to) <= 1e-9 * radius;
    return Path{Path::Kind::ellipse, centre, {radius, 0, 0}, {0, radius, 0}}.piece(
        start, is_whole ? start : std::atan2(to.y, to.x));
}

/// A x^2 + B xy + C y^2 + D x + E y + F = 0, turned onto its own axes.
Curve read_conic(Parameters in) {
    const std::vector<double> k = in.reals(6);
    const double z = in.real();
    const glm::dvec3 from{in.real(), in.real(), z};
    const glm::dvec3 to{in.real(), in.real(), z};
    const double angle = k[1] == 0 ? 0 : std::atan2(k[1], k[0] - k[2]) / 2;
    std::array<glm::dvec3, 2> axes{glm::dvec3(std::cos(angle), std::sin(angle), 0),
                                   glm::dvec3(-std::sin(angle), std::cos(angle), 0)};
    glm::dvec2 square(0);
    glm::dvec2 linear(0);
    for (const int i : {0, 1}) {
        square[i] = k[0] * axes[i].x * axes[i].x + k[1] * axes[i].x * axes[i].y + k[2] * axes[i].y * axes[i].y;
        linear[i] = k[3] * axes[i].x + k[4] * axes[i].y;
    }
    const int major = std::abs(square.x) >= std::abs(square.y) ? 0 : 1;
    const int minor = 1 - major;
    if (std::abs(square[minor]) <= 1e-12 * std::abs(square[major])) {
        const double across = -linear[major] / (2 * square[major]);
        const double along = (square[major] * across * across - k[5]) / linear[minor];
        const glm::dvec3 vertex = across * axes[major] + along * axes[minor] + glm::dvec3(0, 0, z);
        return Path{Path::Kind::parabola, vertex, axes[major], -square[major] / linear[minor] * axes[minor]}.between(
            from, to, false);
    }
    const glm::dvec2 offset = -linear / (2.0 * square);
    const glm::dvec3 centre = offset.x * axes[0] + offset.y * axes[1] + glm::dvec3(0, 0, z);
    const glm::dvec2 squared_radii = (glm::dot(square, offset * offset) - k[5]) / square;
    for (const int i : {0, 1}) axes[i] *= std::sqrt(std::abs(squared_radii[i]));
    if (squared_radii.x > 0 && squared_radii.y > 0)
        return Path{Path::Kind::ellipse, centre, axes[0], axes[1]}.between(from, to, from == to);
    if (!(squared_radii.x * squared_radii.y < 0)) malformed("its equation is no conic's");
    const int real = squared_radii.x > 0 ? 0 : 1;
    const double branch = glm::dot(from - centre, axes[real]) < 0 ? -1 : 1;
    return Path{Path::Kind::hyperbola, centre, branch * axes[real], axes[1 - real]}.between(from, to, false);
}

Curve read_polyline(Parameters in, int form) {
    const int layout = in.integer();
    const std::size_t count = in.count();
    const double z = layout == 1 ? in.real() : 0;
    const std::size_t width = layout == 1 ? 2 : layout == 2 ? 3 : 6;
    const std::vector<double> values = in.reals(count * width);
    std::vector<glm::dvec3> points;
    for (std::size_t i = 0; i < values.size(); i += width)
        points.emplace_back(values[i], values[i + 1], layout == 1 ? z : values[i + 2]);
    if (form == 63 && !points.empty() && points.front() != points.back()) points.push_back(glm::dvec3(points.front()));
    return brep::make_polyline(std::move(points));
}

Curve read_cubic_spline(Parameters in) {
    const std::size_t count = in.skip(3).count();
    const std::vector<double> breaks = in.reals(count + 1);
    std::vector<glm::dvec3> points;
    for (std::size_t i = 0; i < count; ++i) {
        const std::vector<double> k = in.reals(12);
        const auto cubic =
            from_powers({{{k[0], k[4], k[8]}, {k[1], k[5], k[9]}, {k[2], k[6], k[10]}, {k[3], k[7], k[11]}}},
                        breaks[i + 1] - breaks[i]);
        points.insert(points.end(), cubic.begin() + (i == 0 ? 0 : 1), cubic.end());
    }
    return {cubic_pieces(breaks), std::move(points)};
}

Curve read_nurbs(Parameters in, const glm::dmat4& matrix) {
    const std::size_t count = in.count() + 1;
    const std::size_t degree = in.count();
    KnotVector knots(static_cast<int>(degree), in.skip(4).reals(count + degree + 1));
    std::vector<double> weights = in.reals(count);
    std::vector<glm::dvec3> points(count);
    for (glm::dvec3& point : points) {
        if (in.at_end()) malformed("its parameters end too soon");
        point = matrix * glm::dvec4(in.point(), 1);
    }
    const Interval domain = knots.domain();
    Curve whole(std::move(knots), std::move(points), std::move(weights));
    const Interval range{std::max(domain.min, in.real(domain.min)), std::min(domain.max, in.real(domain.max))};
    return range.length() <= 0 || range.length() >= (1 - 1e-9) * domain.length()
               ? std::move(whole)
               : subrange(whole, brep::snapped(whole.knots(), range));
}

Curve read_offset(const File& file, Entity entity, const Trail& trail) {
    Parameters in = file.parameters(entity);
    const Entity base = in.entity();
    if (in.integer() != 1) unknown(file, entity, "offset, since its distance varies,");
    const double distance = in.skip(3).real();
    const glm::dvec3 normal = in.skip(3).point();
    Curve curve = read_curve(file, base, glm::dmat4(1), trail);
    const Interval domain = curve.domain();
    Interval range{std::max(domain.min, in.real()), std::min(domain.max, in.real())};
    if (file[base].type == 100 && range.length() > 0)
        range = {arc_parameter(domain, range.min), arc_parameter(domain, range.max)};
    return brep::offset_curve(range.length() > 0 ? subrange(curve, range) : curve, -distance, normal);
}

}  // namespace

void unknown(const File& file, Entity entity, const char* as) {
    throw Error(ErrorCode::unsupported_format,
                fmt::format("{} is not a kind of {} that can be read", file.label(entity), as));
}

glm::dmat4 read_matrix(const File& file, Entity matrix) {
    glm::dmat4 whole(1);
    for (int depth = 0; depth <= deepest_nesting; ++depth) {
        if (file[matrix].type != 124) unknown(file, matrix, "matrix");
        Parameters in = file.parameters(matrix);
        glm::dmat4 own(1);
        for (int i = 0; i < 12; ++i) own[i % 4][i / 4] = in.real();
        whole = own * whole;
        if (file[matrix].matrix == 0) return whole;
        matrix = file.pointed_to(file[matrix].matrix);
    }
    throw FileError(ErrorCode::malformed_file, fmt::format("entity {} contains itself, or nests more than {} deep",
                                                           file.label(matrix), deepest_nesting));
}

glm::dmat4 matrix_of(const File& file, Entity entity, const glm::dmat4& above) {
    return file[entity].matrix == 0 ? above : above * read_matrix(file, file.pointed_to(file[entity].matrix));
}

bool is_curve(const Entry& entry) {
    if (entry.type == 106) return (entry.form >= 11 && entry.form <= 13) || entry.form == 63;
    return std::ranges::count(std::array{100, 102, 104, 110, 112, 126, 130}, entry.type) > 0;
}

std::array<glm::dvec3, 4> from_powers(const std::array<glm::dvec3, 4>& coefficients, double width) {
    const glm::dvec3& a = coefficients[0];
    const glm::dvec3 b = coefficients[1] * width;
    const glm::dvec3 c = coefficients[2] * width * width;
    return {a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + coefficients[3] * width * width * width};
}

Curve read_curve(const File& file, Entity entity, const glm::dmat4& above, const Trail& trail_above) {
    if (file[entity].type == 102) return brep::spliced(read_segments(file, entity, above, trail_above));
    const Trail trail(trail_above, 'D', File::number(entity));
    const glm::dmat4 matrix = matrix_of(file, entity, above);
    const auto placed = [&](Curve curve) {
        return matrix == glm::dmat4(1) ? std::move(curve) : brep::moved(curve, matrix);
    };
    Parameters in = file.parameters(entity);
    switch (file[entity].type) {
        case 100:
            return placed(read_arc(in));
        case 104:
            return placed(read_conic(in));
        case 106:
            return placed(read_polyline(in, file[entity].form));
        case 110: {
            const glm::dvec3 start = matrix * glm::dvec4(in.point(), 1);
            return Path{}.between(start, matrix * glm::dvec4(in.point(), 1), false);
        }
        case 112:
            return placed(read_cubic_spline(in));
        case 126:
            return read_nurbs(in, matrix);
        case 130:
            return placed(read_offset(file, entity, trail));
        case 142:
            return read_curve(file, in.skip(3).entity(), matrix, trail);
        default:
            unknown(file, entity, "curve");
    }
}

std::vector<Curve> read_segments(const File& file, Entity entity, const glm::dmat4& above, const Trail& trail_above) {
    std::vector<Curve> segments;
    if (file[entity].type != 102) {
        segments.push_back(read_curve(file, entity, above, trail_above));
        return segments;
    }
    const Trail trail(trail_above, 'D', File::number(entity));
    const glm::dmat4 matrix = matrix_of(file, entity, above);
    Parameters in = file.parameters(entity);
    for (const Entity member : in.entities(in.count())) {
        // Points may stand among the curves.
        if (file[member].type != 116 && file[member].type != 132)
            std::ranges::move(read_segments(file, member, matrix, trail), std::back_inserter(segments));
    }
    return segments;
}

}  // namespace knotwork::io::iges
