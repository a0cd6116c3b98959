// Loops of any edges, on every kind of surface. Whatever the builder makes of them must be a valid part.
#include <cmath>

#include "brep/support.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace knotwork::test {
namespace {

/// Edges follow straight lines in the form's parameters, which wind round it and pass through its poles.
void add_loop(Bytes& in, const SurfaceForm& form, brep::Shape& shape, brep::Face& face) {
    const auto place = [&] {
        return (glm::dvec2{in.share(), in.share()} - 0.5) * glm::dvec2(2 * full_turn.max, full_turn.max);
    };
    std::vector<brep::Coedge>& loop = face.loops.emplace_back();
    const glm::dvec2 first = place();
    glm::dvec2 from = first;
    for (int left = 1 + in.below(5); left > 0; --left) {
        if (!shape.edges.empty() && in.below(6) == 0) {
            loop.push_back(
                {static_cast<std::uint32_t>(in.below(static_cast<int>(shape.edges.size()))), in.below(2) == 1});
            continue;
        }
        const glm::dvec2 to = left > 1 ? place() : first + full_turn.max * glm::dvec2{in.below(3) - 1, in.below(8) / 7};
        const glm::dvec3 stray(in.below(8) == 0 ? in.share() : 0);
        const Curve curve = fit_curve([&](double t) { return brep::point_of(form, glm::mix(from, to, t)) + stray; },
                                      std::array{0.0, 0.4, 1.0}, 1e-3);
        const auto start = static_cast<std::uint32_t>(shape.vertices.size());
        shape.vertices.insert(shape.vertices.end(), {curve.points().front(), curve.points().back()});
        loop.push_back({static_cast<std::uint32_t>(shape.edges.size())});
        const bool is_ring = from.y == to.y && from.x < to.x && form.kind != FormKind::plane;
        shape.edges.push_back(
            {is_ring ? brep::patch_of(form, {from.x, to.x}, {from.y, from.y + 1}).isocurve(Direction::u, from.y)
                     : curve,
             start, start + 1});
        from = to;
    }
}

}  // namespace

void fuzz(const std::string& bytes) {
    Bytes in(bytes);
    brep::Shape shape;
    SurfaceForm form{static_cast<FormKind>(1 + in.below(5))};
    form.radius = 2 * in.share();
    form.minor_radius = in.share();
    form.half_angle = form.kind == FormKind::cone ? in.share() : 0;
    for (int faces = 1 + in.below(3); faces > 0; --faces) {
        brep::Face face{
            .form = form, .reversed = in.below(2) == 1, .only_holes = in.below(8) == 7, .in_cavity = in.below(8) == 7};
        if (in.below(3) == 2)
            face.spline = brep::patch_of(
                form, full_turn, in.below(2) == 0 ? full_turn : Interval{-full_turn.max / 4, full_turn.max / 4});
        if (in.below(4) == 3) face.inside = brep::point_of(form, {6 * in.share(), in.share()});
        face.smaller_region = faces == 3;
        for (int loops = in.below(4); loops > 0; --loops) add_loop(in, form, shape, face);
        shape.faces.push_back(std::move(face));
    }
    const std::size_t given = shape.faces.size();
    std::vector<FaceFailure> failures;
    try {
        Model model;
        add_part(model, brep::build_part(std::move(shape), {.threads = 1}, &failures));
        validate(model);
        require(model.parts[0].faces.size() + failures.size() == given);
    } catch (const Error&) {
        require(false);
    }
}

}  // namespace knotwork::test
