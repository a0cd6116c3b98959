#include "cells/lines.hpp"

#include "cells/splines.hpp"
#include "model/topology.hpp"

namespace knotwork::gpu {
namespace {

class LineMaker {
public:
    LineMaker(const CellPart& part, const glm::dvec3& origin, Words& geometry)
        : part_(part), origin_(origin), geometry_(geometry) {}

    void add_pieces(const BezierGrid& curve, std::uint32_t stored, const std::vector<double>& samples,
                    std::uint32_t colour, std::uint32_t kind) {
        for (std::size_t i = 0; i + 1 < samples.size(); ++i)
            lines.push_back(make_piece(curve, {samples[i], samples[i + 1]}, {stored, colour, kind}, origin_));
    }

    void add_curve(const Curve& whole, const std::optional<Colour>& colour, std::uint32_t kind) {
        for (const Curve& curve : unbroken_pieces(whole)) {
            const knotwork::detail::Prepared shape(curve);
            const std::uint32_t stored = curve.degree() == 1 ? 0 : append_spline(geometry_, shape, origin_);
            add_pieces(shape.grid, stored, sample_curve(shape.grid, {}, part_.limits, 1e8).parameters,
                       pack_colour(colour), kind);
        }
    }

    void add_net(std::span<const glm::dvec3> points, std::size_t width) {
        for_each_net_line(points.size(), width, [&](std::size_t from, std::size_t to) {
            lines.push_back(make_net_line(points, from, to, origin_));
        });
    }

    std::vector<Line> lines;

private:
    const CellPart& part_;
    glm::dvec3 origin_;
    Words& geometry_;
};

/// The inner sides of a face that lie along its creases.
void add_creases(const CellFace& plan, const Face& face, const FaceSplines& splines, LineMaker& maker) {
    for (const int axis : {0, 1}) {
        const auto& creases = splines.creases[axis];
        std::vector<std::optional<BezierGrid>> curves(creases.size());
        for (std::size_t side = 0; side < 3 * plan.triangles.size() && !creases.empty(); ++side) {
            const glm::dvec2 a = plan.parameters[plan.triangles[side / 3][static_cast<int>(side % 3)]];
            const glm::dvec2 b = plan.parameters[plan.triangles[side / 3][static_cast<int>((side + 1) % 3)]];
            const auto crease = std::lower_bound(creases.begin(), creases.end(), std::pair(a[axis], 0U));
            if (a[axis] != b[axis] || a[1 - axis] >= b[1 - axis] || crease == creases.end() || crease->first != a[axis])
                continue;
            std::optional<BezierGrid>& curve = curves[crease - creases.begin()];
            if (!curve) curve.emplace(face.surface.isocurve(axis == 0 ? Direction::v : Direction::u, a[axis]));
            maker.add_pieces(*curve, crease->second, {a[1 - axis], b[1 - axis]}, pack_colour(face.colour),
                             shaders::line_edge);
        }
    }
}

}  // namespace

Line make_piece(const BezierGrid& curve, Interval piece, const LineLook& look, const glm::dvec3& origin) {
    const glm::vec3 range_and_error(normalised(curve.u(), piece.min), normalised(curve.u(), piece.max),
                                    step_error(curve, piece));
    return {bits(curve.point(piece.min) - origin, look.stored),
            bits(curve.point(just_below(piece.max)) - origin, look.colour), bits(range_and_error, look.kind)};
}

void for_each_net_line(std::size_t count, std::size_t width,
                       const std::function<void(std::size_t, std::size_t)>& take) {
    for (std::size_t n = 0; n < count; ++n) {
        take(n, n);
        if (n % width > 0) take(n - 1, n);
        if (n >= width) take(n - width, n);
    }
}

Line make_net_line(std::span<const glm::dvec3> points, std::size_t from, std::size_t to, const glm::dvec3& origin) {
    return {bits(points[from] - origin, 0), bits(points[to] - origin, 0),
            glm::uvec4(0, 0, 0, from == to ? shaders::line_control_point : shaders::line_control_net)};
}

bool is_shown(const CellPart& part, std::size_t edge, const std::vector<EdgeUse>& uses) {
    if (uses.empty() || part.edges[edge].collapsed) return false;
    if (uses.size() != 2 || uses[0].face != uses[1].face) return true;
    const auto normal = [&](EdgeUse use) {
        const Curve& trim = trim_of(*part.part, use).curve;
        return part.faces[use.face].patches().normal(trim.point(trim.domain().at(0.47)));
    };
    return angle_between(normal(uses[0]), normal(uses[1])) >= 0.1;
}

std::vector<Line> make_lines(const CellPart& part, const ExtraLines& options, std::span<const FaceSplines> faces,
                             std::span<const std::uint32_t> edges, const glm::dvec3& origin, Words& geometry) {
    LineMaker maker(part, origin, geometry);
    const std::vector<std::vector<EdgeUse>> uses = edge_uses(*part.part);
    for (std::size_t e = 0; e < uses.size(); ++e) {
        const EdgePlan& edge = part.edges[e];
        if (!is_shown(part, e, uses[e])) continue;
        maker.add_pieces(part.curve(e), edges[e], edge.samples.parameters,
                         pack_colour(part.part->faces[uses[e][0].face].colour), shaders::line_edge);
    }
    for (const FreeCurve& curve : part.part->curves) {
        maker.add_curve(curve.curve, curve.colour, shaders::line_free);
        if (options.control_net) maker.add_net(curve.curve.points(), curve.curve.points().size());
    }
    for (std::size_t f = 0; f < faces.size(); ++f) {
        const Face& face = part.part->faces[f];
        add_creases(part.faces[f], face, faces[f], maker);
        for (const Curve& curve : isocurves(face, options.isocurves))
            maker.add_curve(curve, face.colour, shaders::line_isocurve);
        if (options.control_net) maker.add_net(face.surface.points(), face.surface.knots_u().count());
    }
    return std::move(maker.lines);
}

}  // namespace knotwork::gpu
