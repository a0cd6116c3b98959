#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <numbers>

#include "knotwork/construct.hpp"
#include "knotwork/model.hpp"

namespace knotwork {
namespace {

constexpr double pi = std::numbers::pi;
constexpr glm::dvec3 zero(0);
constexpr glm::dvec3 up(0, 0, 1);

Part whole(std::string name, const Colour& colour, const std::vector<Surface>& surfaces) {
    Part part{.name = std::move(name), .colour = colour};
    for (const Surface& surface : surfaces) add_face(part, surface);
    sew(part, 1e-9);
    return part;
}

/// A profile in the xz plane, turned about z.
Surface lathe(int degree, const std::vector<glm::dvec2>& profile) {
    std::vector<glm::dvec3> points;
    points.reserve(profile.size());
    for (const glm::dvec2& point : profile) points.emplace_back(point.x, 0, point.y);
    return revolve(Curve(KnotVector::clamped(degree, points.size()), points), zero, up);
}

glm::dvec3 trefoil(double t) {
    return {std::sin(t) + 2 * std::sin(2 * t), std::cos(t) - 2 * std::cos(2 * t), -1.15 * std::sin(3 * t)};
}

/// A tube that is a rational circle one way and a periodic quintic the other.
Surface knot() {
    constexpr int degree = 5;
    constexpr int rings = 24;
    const Curve circle = make_arc(zero, {1, 0, 0}, {0, 1, 0});
    std::vector<glm::dvec3> points;
    std::vector<double> weights;
    for (int j = 0; j < rings + degree; ++j) {
        const double t = 2 * pi * (j % rings) / rings;
        const glm::dvec3 tangent = glm::normalize(trefoil(t + 1e-4) - trefoil(t - 1e-4));
        const glm::dvec3 side = glm::normalize(glm::cross(up, tangent));
        for (const glm::dvec3& unit : circle.points()) {
            points.push_back(trefoil(t) + 0.52 * (unit.x * side + unit.y * glm::cross(tangent, side)));
        }
        weights.insert(weights.end(), circle.weights().begin(), circle.weights().end());
    }
    return {circle.knots(), KnotVector::uniform(degree, rings + degree), points, weights};
}

/// A bicubic wave with three round holes.
Part sail() {
    constexpr int count = 6;
    std::vector<glm::dvec3> points;
    for (int j = 0; j < count; ++j) {
        for (int i = 0; i < count; ++i) {
            points.emplace_back(0.5 * (i - 2.5), 0.45 * std::sin(1.3 * i + 0.5 * j) + 0.03 * j * j, 0.68 * j);
        }
    }
    std::vector<Outline> holes;
    for (const glm::dvec3 hole : {glm::dvec3(0.36, 0.3, 0.17), {0.66, 0.62, 0.13}, {0.3, 0.78, 0.08}}) {
        holes.push_back({make_arc({hole.x, hole.y, 0}, {hole.z, 0, 0}, {0, 0.75 * hole.z, 0})});
    }
    Part part{.name = "sail", .colour = Colour(0.75, 0.74, 0.68, 1)};
    add_face(part, Surface(KnotVector::clamped(3, count), KnotVector::clamped(3, count), points), {}, holes);
    return part;
}

Part spiral() {
    constexpr int count = 40;
    std::vector<glm::dvec3> points;
    for (int i = 0; i < count; ++i) {
        const double radius = 1.15 - 0.024 * i;
        points.emplace_back(radius * std::cos(0.8 * i), radius * std::sin(0.8 * i), 0.1 + 0.052 * i);
    }
    return {.name = "spiral",
            .colour = Colour(1, 0.75, 0.2, 1),
            .curves = {{Curve(KnotVector::clamped(4, count), points)}}};
}

glm::dmat4 at(double x, double y, double z) {
    return glm::translate(glm::dmat4(1), {x, y, z});
}

}  // namespace

Model make_demo_model() {
    Model model;
    // Turned to face the default camera.
    const glm::dmat4 stage = glm::rotate(glm::dmat4(1), 0.6, up);
    const auto place = [&](Part part, const glm::dmat4& where) { add_part(model, std::move(part), stage * where); };

    place(whole("knot", {0.9, 0.33, 0.08, 1}, {knot()}),
          glm::scale(glm::rotate(at(0, 0.6, 2.62), 1.35, {1, 0, 0}), glm::dvec3(0.8)));
    place(whole("plinth", {0.1, 0.13, 0.19, 1},
                {lathe(1, {{0, -0.4}, {5.9, -0.4}, {5.9, -0.25}, {5.7, -0.25}, {5.7, -0.08}, {5.6, 0}, {0, 0}})}),
          glm::scale(glm::dmat4(1), {1, 0.7, 1}));
    place(whole("vase", {0.04, 0.42, 0.5, 1},
                {lathe(3, {{0, 0},
                           {0.5, 0},
                           {0.62, 0.02},
                           {1.25, 0.9},
                           {0.9, 1.7},
                           {0.2, 2.1},
                           {0.38, 2.7},
                           {0.8, 3.02},
                           {0.55, 3.05},
                           {0.22, 2.6},
                           {0.15, 2.2},
                           {0, 2.2}})}),
          at(-4.1, 0.6, 0));
    place(sail(), glm::rotate(at(4, 1, 0), -0.5, up));
    place(whole("cone", {0.62, 0.08, 0.16, 1}, {lathe(1, {{0, 0}, {0.75, 0}, {0, 1.9}})}), at(2.9, -1.7, 0));
    place(spiral(), at(2.9, -1.7, 0));
    place(whole("torus", {0.85, 0.6, 0.12, 1}, {make_torus(0.8, 0.24)}), at(-2.3, -2, 0.24));
    place(whole("sphere", {0.13, 0.25, 0.75, 1}, {make_sphere(0.62)}), at(-2.3, -2, 0.62));
    const auto sphere = static_cast<std::uint32_t>(model.parts.size() - 1);
    model.instances.push_back(
        {sphere, stage * glm::scale(at(0.3, -2.7, 0.372), glm::dvec3(0.6)), "pearl", Colour(0.8, 0.8, 0.82, 1)});

    std::size_t item = 0;
    for (Part& part : model.parts) {
        for (Face& face : part.faces) face.item = item++;
        for (FreeCurve& curve : part.curves) curve.item = item++;
    }
    return model;
}

}  // namespace knotwork
