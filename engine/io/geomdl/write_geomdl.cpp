#include <algorithm>
#include <nlohmann/json.hpp>
#include <ostream>

#include "io/geomdl/exact_form.hpp"
#include "io/writers.hpp"
#include "knotwork/error.hpp"
#include "knotwork/refine.hpp"

namespace knotwork::io {
namespace {

using Json = nlohmann::json;

Json listed(std::span<const double> values) {
    return std::vector<double>(values.begin(), values.end());
}

/// geomdl lists points with v varying fastest.
template <class Spline>
Json describe_net(const Spline& spline, std::size_t count_u, int dimension) {
    const bool rational = spline.rational();
    const std::size_t count_v = spline.points().size() / count_u;
    Json net;
    for (std::size_t n = 0; n < spline.points().size(); ++n) {
        const std::size_t at = n % count_v * count_u + n / count_v;
        const glm::dvec3& p = spline.points()[at];
        net["points"].push_back(dimension == 2 ? Json{p.x, p.y} : Json{p.x, p.y, p.z});
        if (rational) net["weights"].push_back(spline.weights()[at]);
    }
    return {{"type", "spline"}, {"rational", rational}, {"dimension", dimension}, {"control_points", std::move(net)}};
}

Json describe(const Curve& curve, int dimension) {
    Json result = describe_net(curve, curve.points().size(), dimension);
    result["degree"] = curve.degree();
    result["knotvector"] = listed(curve.knots().values());
    return result;
}

Json describe(const Outline& outline, bool keeps_inside) {
    Json result{{"type", "container"}, {"count", outline.size()}, {"reversed", keeps_inside ? 1 : 0}};
    for (const Curve& curve : outline) result["data"].push_back(describe(curve, 2));
    return result;
}

Json describe(const Surface& surface, const Shape& shape) {
    Json result = describe_net(surface, surface.knots_u().count(), 3);
    for (const Direction direction : {Direction::u, Direction::v}) {
        const std::string suffix = direction == Direction::u ? "_u" : "_v";
        result["degree" + suffix] = surface.knots(direction).degree();
        result["knotvector" + suffix] = listed(surface.knots(direction).values());
        result["size" + suffix] = surface.knots(direction).count();
    }
    if (shape.reversed) result["reversed"] = 1;
    if (shape.outer.empty()) return result;
    result["trims"]["count"] = 1 + shape.holes.size();
    result["trims"]["data"].push_back(describe(shape.outer, true));
    for (const Outline& hole : shape.holes) result["trims"]["data"].push_back(describe(hole, false));
    return result;
}

Json describe(const Shape& shape) {
    const Curve* curve = std::get_if<Curve>(&shape.geometry);
    return curve != nullptr ? describe(*curve, 3) : describe(std::get<Surface>(shape.geometry), shape);
}

bool is_clamped(const KnotVector& knots) {
    return knots.values().front() == knots.domain().min && knots.values().back() == knots.domain().max;
}

KnotVector from_0_to_1(const KnotVector& knots) {
    std::vector<double> values;
    for (const double t : knots.values()) values.push_back((t - knots.domain().min) / knots.domain().length());
    return {knots.degree(), std::move(values)};
}

Curve as_geomdl_keeps(const Curve& given) {
    const Curve curve = is_clamped(given.knots()) ? given : clamp_ends(given);
    return {from_0_to_1(curve.knots()),
            {curve.points().begin(), curve.points().end()},
            {curve.weights().begin(), curve.weights().end()}};
}

Shape as_geomdl_keeps(Shape shape) {
    if (const Curve* curve = std::get_if<Curve>(&shape.geometry)) return {as_geomdl_keeps(*curve), shape.name};
    Surface surface = std::get<Surface>(shape.geometry);
    for (const Direction direction : {Direction::u, Direction::v}) {
        if (!is_clamped(surface.knots(direction))) surface = clamp_ends(surface, direction);
    }
    const glm::dvec3 low(surface.knots_u().domain().min, surface.knots_v().domain().min, 0);
    const glm::dvec3 size(surface.knots_u().domain().length(), surface.knots_v().domain().length(), 1);
    const auto follow = [&](Outline& outline) {
        for (Curve& curve : outline) {
            std::vector<glm::dvec3> points;
            for (const glm::dvec3& point : curve.points()) points.push_back((point - low) / size);
            curve = as_geomdl_keeps(
                Curve(curve.knots(), std::move(points), {curve.weights().begin(), curve.weights().end()}));
        }
    };
    follow(shape.outer);
    std::ranges::for_each(shape.holes, follow);
    shape.geometry = Surface(from_0_to_1(surface.knots_u()), from_0_to_1(surface.knots_v()),
                             {surface.points().begin(), surface.points().end()},
                             {surface.weights().begin(), surface.weights().end()});
    return shape;
}

}  // namespace

void write_geomdl(std::ostream& stream, const std::vector<Shape>& shapes) {
    const bool curves = std::holds_alternative<Curve>(shapes.front().geometry);
    Json file;
    file["shape"] = {{"type", curves ? "curve" : "surface"}, {"count", shapes.size()}};
    for (const Shape& shape : shapes) {
        if (std::holds_alternative<Curve>(shape.geometry) != curves)
            throw Error(ErrorCode::unsupported_format,
                        "geomdl JSON holds curves or surfaces, not both; use .obj or .step");
        Json item = describe(as_geomdl_keeps(shape));
        if (Json exact = describe(shape); exact != item) attach_exact_form(item, std::move(exact));
        if (!shape.name.empty()) item["name"] = shape.name;
        file["shape"]["data"].push_back(std::move(item));
    }
    stream << file.dump(1, ' ', false, Json::error_handler_t::replace) << '\n';
}

}  // namespace knotwork::io
