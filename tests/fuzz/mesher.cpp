// Small surfaces on a coarse lattice, so that folds, poles and touching trims are common.
#include <algorithm>
#include <cmath>

#include "knotwork/construct.hpp"
#include "knotwork/verify.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace knotwork::test {
namespace {

KnotVector knots_from(Bytes& input) {
    const int degree = 1 + input.below(3);
    std::vector<double> knots(degree + 1, 0.0);
    for (int i = input.below(3); i > 0; --i) knots.push_back(input.share());
    knots.insert(knots.end(), degree + 1, 1.0);
    std::sort(knots.begin(), knots.end());
    return {degree, knots};
}

Outline outline_from(Bytes& input) {
    std::vector<glm::dvec3> polygon(input.below(6));
    for (glm::dvec3& corner : polygon) corner = {input.share(), input.share(), 0};
    return polygon.size() < 3 ? Outline() : Outline{make_periodic(polygon, 1 + input.below(2))};
}

}  // namespace

void fuzz(const std::string& bytes) {
    Bytes input(bytes);
    Model model{.parts = {{}}, .instances = {{}}};
    for (int faces = 1 + input.below(2); faces > 0; --faces) {
        const KnotVector u = knots_from(input);
        const KnotVector v = knots_from(input);
        const Outline outer = outline_from(input);
        const std::vector holes{outline_from(input), outline_from(input)};
        std::vector<glm::dvec3> points;
        std::vector<double> weights;
        while (points.size() < u.count() * v.count()) {
            points.push_back({input.below(9), input.below(9), input.below(9)});
            weights.push_back(std::exp2((input.below(9) + 4) % 9 - 4));
        }
        add_face(model.parts[0], {u, v, points, weights}, outer, holes);
    }
    sew(model.parts[0], 1e-6);
    const Mesh whole =
        tessellate(model, {.tolerance = 0.2, .angle = 60, .isocurves = {1, 1}, .max_triangles = 3000, .threads = 1});
    require(!std::isnan(verify(model, whole, {.threads = 1}).proved_error));
    const PartMesh& mesh = whole.parts[0];
    for (const glm::uvec3& corners : mesh.triangles) {
        for (int i = 0; i < 3; ++i) {
            require(mesh.positions.at(corners[i]) != mesh.positions.at(corners[(i + 1) % 3]));
            require(glm::length(mesh.positions[corners[i]]) < 14 &&
                    std::abs(glm::length(mesh.normals[corners[i]]) - 1) < 1e-3);
        }
    }
}

}  // namespace knotwork::test
