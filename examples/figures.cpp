// Uses each family of the spline toolkit, and draws the pictures of docs/toolkit.md into the current folder.
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <knotwork/construct.hpp>
#include <knotwork/gpu/canvas.hpp>
#include <knotwork/interpolate.hpp>
#include <knotwork/io.hpp>
#include <knotwork/join.hpp>
#include <knotwork/refine.hpp>

namespace {

using namespace knotwork;
using Points = std::vector<glm::dvec3>;

constexpr Colour orange{1, 0.35, 0.05, 1};
constexpr Colour blue{0.12, 0.5, 1, 1};
constexpr Colour green{0.15, 0.8, 0.3, 1};
constexpr Colour grey{0.3, 0.32, 0.36, 1};
constexpr glm::dvec3 x(1, 0, 0), y(0, 1, 0), z(0, 0, 1);

/// A row of drawings, each about 4 units wide.
class Figure {
public:
    Figure& next() {
        add_part(model_, {}, glm::translate(glm::dmat4(1), 5.0 * static_cast<double>(model_.parts.size()) * x));
        return *this;
    }
    Figure& add(const Curve& curve, const Colour& colour = orange) {
        model_.parts.back().curves.push_back({curve, "", colour});
        return *this;
    }
    Figure& add(const Surface& surface, const Colour& colour) {
        model_.parts.back().faces[add_face(model_.parts.back(), surface)].colour = colour;
        sew(model_.parts.back(), 1e-9);

        return *this;
    }
    Figure& dots(std::span<const glm::dvec3> points) {
        for (const glm::dvec3& point : points) add(make_circle(point + 0.01 * z, z, 0.03), Colour(1));
        return *this;
    }
    Figure& with_polygon(const Curve& curve, const Colour& colour = orange) {
        const Points corners(curve.points().begin(), curve.points().end());
        return add(interpolate_linear(parameterise(corners, Parameters::uniform)), grey)
            .add(curve, colour)
            .dots(corners);
    }

    void save(const gpu::Device& device, const std::string& name, const glm::dvec3& from = z) const {
        constexpr glm::uvec2 size(1000, 220);
        gpu::Canvas canvas(device, size);
        gpu::Renderer renderer(device, canvas.target());
        renderer.set_model(model_, {.isocurves = {5, 5}});
        const Camera camera =
            fit({.eye = from, .up = y + z, .orthographic = true}, extreme_points(model_), 1.0 * size.x / size.y);
        canvas.draw(renderer, make_view(camera, size, bounds(model_)), {.pixel_error = 0.1F});
        write_png(name + ".png", canvas.read());
    }

private:
    Model model_;
};

const Points polygon{{-2, -1, 0}, {-1.6, 1.3, 0}, {0, 1.1, 0}, {0.4, -1.2, 0}, {2, 0.6, 0}};
const Curve cubic(KnotVector::clamped(3, polygon.size()), polygon);

Figure refining() {
    Figure figure;
    figure.next().with_polygon(cubic);
    figure.next().with_polygon(insert_knots(cubic, std::vector{0.25, 0.75}));
    figure.next().with_polygon(elevate_degree(cubic, 3));
    const auto [before, after] = split(cubic, 0.4);
    figure.next().with_polygon(before).with_polygon(after, blue);
    return figure;
}

Figure editing() {
    Figure figure;
    figure.next().add(cubic, blue).with_polygon(with_point(cubic, 3, {1.2, -1.6, 0}));
    figure.next().with_polygon(cubic, blue).add(with_weight(cubic, 3, 5));
    glm::dmat4 perspective(1);
    perspective[0][3] = 0.2;
    figure.next().add(cubic, blue).add(transform(cubic, glm::scale(perspective, glm::dvec3(0.8))));
    figure.next().add(cubic);
    for (const glm::dvec3& target : Points{{-1, 0, 0}, {0.5, 1.2, 0}, {1.7, -1, 0}})
        figure.add(make_line(target, closest_point(cubic, target).point), green).dots({&target, 1});
    return figure;
}

Figure constructing() {
    Figure figure;
    figure.next().with_polygon(make_arc({}, 1.8 * x, 1.2 * y));
    figure.next().with_polygon(make_conic(-2.0 * x - y, 1.6 * y, 2.0 * x - y, 1), blue);
    for (const double weight : {0.4, 3.0})
        figure.add(make_conic(-2.0 * x - y, 1.6 * y, 2.0 * x - y, weight), weight < 1 ? orange : green);
    figure.next().with_polygon(
        make_periodic(Points{{-2, -1, 0}, {-1.4, 1.5, 0}, {0, 0, 0}, {1.8, 1.4, 0}, {1.5, -1.5, 0}}));
    figure.next()
        .add(make_circle(-0.1 * z, z, 1.4), grey)
        .add(make_arc_through(1.4 * x, 1.4 * y, -1.4 * y))
        .dots(Points{1.4 * x, 1.4 * y, -1.4 * y});
    return figure;
}

Figure sweeping() {
    const Curve star = make_periodic(
        Points{{2.4, 0, -1}, {0.3, 0.5, -1}, {-1.2, 2.1, -1}, {-0.6, 0, -1}, {-1.2, -2.1, -1}, {0.3, -0.5, -1}});
    Figure figure;
    figure.next().add(revolve(Curve::bezier({{0.6, 0, -1}, {3, 0, -0.5}, {-0.6, 0, 0.8}, {1, 0, 1.4}}), {}, z), orange);
    figure.next().add(extrude(star, 2.0 * z), blue);
    figure.next().add(make_ruled(star, make_circle(z, z, 1.3)), green);
    Points grid;
    for (const double v : linspace({-1.8, 1.8}, 5)) {
        for (const double u : linspace({-1.8, 1.8}, 5)) grid.emplace_back(u, v, 0.7 * std::cos(1.5 * u) * std::cos(v));
    }
    figure.next().add(interpolate_surface(grid, 5), Colour(0.6, 0.2, 0.7, 1)).dots(grid);
    return figure;
}

Figure joining() {
    Figure figure;
    for (const Curve& spline : {make_quadratic_spline(polygon), make_cubic_spline(polygon)}) {
        figure.next().add(interpolate_linear(parameterise(polygon)), grey).dots(polygon);
        figure.next();
        bool odd = false;
        for (const Curve& piece : bezier_segments(spline)) figure.with_polygon(piece, (odd = !odd) ? orange : blue);
    }
    return figure;
}

Figure interpolating() {
    const Points step{{-2, -1, 0}, {-1.3, -1, 0}, {-0.6, -1, 0}, {-0.1, -1, 0},
                      {0.2, 1, 0}, {0.8, 1, 0},   {1.4, 1, 0},   {2, 1, 0}};
    const Samples even = parameterise(step, Parameters::uniform);
    Figure figure;
    figure.next().add(interpolate_polynomial(even), blue).add(interpolate_cubic(even)).dots(step);
    figure.next()
        .add(interpolate_hermite(even, bessel_tangents(even)), blue)
        .add(interpolate_hermite(even, akima_tangents(even)))
        .dots(step);
    const Points turn{{-2.2, -1.2, 0}, {-0.9, 1, 0}, {-0.6, 0.9, 0}, {0.9, 0.5, 0}, {0.7, -1.2, 0}};
    figure.next().dots(turn);
    for (const auto& [method, colour] :
         {std::pair(Parameters::uniform, blue), {Parameters::chord, green}, {Parameters::centripetal, orange}})
        figure.add(interpolate_global(parameterise(turn, method)), colour);
    figure.next()
        .add(interpolate_trigonometric(polygon), blue)
        .add(interpolate_cubic(parameterise(polygon, Parameters::centripetal, true)))
        .dots(polygon);
    return figure;
}

}  // namespace

int main() {
    const gpu::Device device;
    refining().save(device, "refine");
    editing().save(device, "edit");
    constructing().save(device, "construct");
    sweeping().save(device, "surfaces", {0, -1, 0.7});
    joining().save(device, "join");
    interpolating().save(device, "interpolate");
}
