// The tessellation stage's own vertices, read back and held to the reference.
#include <algorithm>

#include "knotwork/refine.hpp"
#include "tests/gpu/pictures.hpp"
#include "tests/support/solids.hpp"

namespace knotwork::test {
namespace {

void expect_parity(StageReader& reader, const Surface& surface) {
    Model model;
    add_face(model.parts[add_part(model, {})], surface);
    Vec origin;
    const std::vector<StageVertex> vertices = reader.read(model, origin);
    const Surface local = transform(surface, glm::dmat4({1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {-origin, 1}));
    ASSERT_GT(vertices.size(), 20U);
    for (std::size_t i = 0; i < vertices.size(); i += 1 + vertices.size() / 60) {
        const StageVertex& vertex = vertices[i];
        const auto exact = [&](double du, double dv) {
            return local.derivatives(local.knots_u().domain().at(std::clamp(vertex.u + du, 0.0, 1.0)),
                                     local.knots_v().domain().at(std::clamp(vertex.v + dv, 0.0, 1.0)), 1);
        };
        ASSERT_TRUE(near(vertex.position, exact(0, 0)[0][0], 1e-5 * surface.control_box().diagonal()))
            << vertex.u << ", " << vertex.v;
        // On a crease, either side's normal is right.
        double angle = pi;
        for (int side = 0; side < 4 && angle > 1e-3; ++side) {
            const PartialDerivatives d = exact(side % 2 == 0 ? 2e-7 : -2e-7, side < 2 ? 2e-7 : -2e-7);
            angle = angle_between(vertex.normal, glm::cross(d[1][0], d[0][1]));
        }
        ASSERT_LE(angle, 1e-3) << vertex.u << ", " << vertex.v;
    }
}

TEST(TessellationStage, MatchesTheReferenceAtEveryDegreeAndKindOfKnots) {
    Random random(10);
    StageReader reader;
    for (int degree = 1; degree <= max_degree; ++degree) {
        for (int kind = 0; kind < static_cast<int>(Knots::count); ++kind) {
            SCOPED_TRACE(testing::Message() << "degree " << degree << ", kind " << kind);
            const int other = kind == 0 && degree % 8 == 0 ? degree : random.whole(1, 3);
            expect_parity(reader, random.surface(kind % 2 == 0 ? degree : other, kind % 2 == 0 ? other : degree,
                                                 static_cast<Knots>(kind)));
        }
    }
    expect_parity(reader, random.surface(3, 4, Knots::unclamped, {1e6, 1e6 + 1}, Vec(1e8, -1e8, 1e8)));
}

TEST(TessellationStage, GetsTheAwkwardKnotVectorsRight) {
    StageReader reader;
    const auto check = [&](int degree, const std::vector<double>& knots, const std::vector<double>& values) {
        std::vector<Vec> points;
        points.reserve(values.size());
        for (const double value : values) points.emplace_back(value, 3 * std::sin(value), 0);
        expect_parity(reader, revolve(Curve(KnotVector(degree, knots), points), {0, 9, 0}, {1, 0, 0}, {0, 1}));
    };
    check(3, {0, 1, 2, 3, 4, 5, 6, 7}, {0, 2, 4, 6});
    check(2, {100, 200, 300, 500, 800, 900}, {0, 5, 10});
    check(2, {0, 0, 0, 0, 2, 2, 2, 2}, {10, 20, 30, 40, 50});
    check(3, {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2}, {0, 1, 2, 3, 3, 5, 7, 9});
}

TEST(TessellationStage, GivesUnitNormalsAtPolesAndTips) {
    StageReader reader;
    Vec origin;
    std::size_t at_poles = 0;
    for (const StageVertex& vertex : reader.read(model_of({make_sphere(1)}), origin)) {
        ASSERT_TRUE(near(vertex.normal, origin + Vec(vertex.position), 1e-3));
        at_poles += vertex.v == 0 || vertex.v == 1 ? 1 : 0;
    }
    EXPECT_GT(at_poles, 4U);
    for (const StageVertex& vertex : reader.read(model_of({make_cone(1, 2)}), origin))
        ASSERT_NEAR(vertex.normal.z, 1 / std::sqrt(5.0), 1e-3);
}

}  // namespace
}  // namespace knotwork::test
