// Shapes with many of one thing in one place, and surfaces with far more spans than they need. The areas and volumes
// come from formulas, and the distances from the reference evaluator.
#include "knotwork/measure.hpp"
#include "knotwork/verify.hpp"
#include "mesher/planning/merged_spans.hpp"
#include "mesher/triangulating/triangulation.hpp"
#include "tests/support/crowded_shapes.hpp"
#include "tests/support/mesh_checks.hpp"
#include "tests/support/solids.hpp"

namespace knotwork::test {
namespace {

double area_of_regular(int corners) {
    return corners * std::sin(2 * pi / corners) / 2;
}

TEST(MesherCrowds, APolygonWithSidesTooShortForFloat32HasNoFolds) {
    const Model model = regular_polygon(20000);
    const Mesh mesh = tessellate(model);
    EXPECT_LE(mesh.triangle_count(), 20010U);
    const Soup soup = soup_of(mesh);
    EXPECT_EQ(std::ranges::count_if(soup, [](const auto& t) { return glm::cross(t[1] - t[0], t[2] - t[0]).z <= 0; }),
              0);
    EXPECT_NEAR(facts_of(soup).area, area_of_regular(20000), 1e-6);
    EXPECT_TRUE(verify(model, mesh).passed());
}

TEST(MesherCrowds, ACombKeepsSlotsThatAreNarrowerThanTheReadersSewing) {
    const Model model = read_model_from_memory(written_as("step", comb(8000)), "comb.step");
    EXPECT_EQ(shells(model.parts[0]).at(0).free_edges, model.parts[0].edges.size());
    const VerifiedMesh made = tessellate_verified(model);
    EXPECT_TRUE(made.verification.passed());
    EXPECT_NEAR(facts_of(soup_of(made.mesh)).area, 1 - 0.9 / 4, 1e-4);
}

TEST(MesherCrowds, APyramidOfManySidesIsSealed) {
    const Model model = pyramid(300);
    const Mesh mesh = tessellate(model);
    expect_sealed(model, mesh);
    EXPECT_NEAR(facts_of(soup_of(mesh)).volume, area_of_regular(300) / 3, 1e-6);
}

TEST(MesherCrowds, TrianglesThatCrossAtAnApexAreFound) {
    const Model model = pyramid(100);
    Mesh mesh = tessellate(model);
    PartMesh& part = mesh.parts[0];
    // The two sides at this corner then pass through the far side, and through nothing else.
    for (glm::vec3& position : part.positions) {
        if (position == glm::vec3(1, 0, 0)) position = {-1.5, 0.02, 0.2};
    }
    const Verification found = verify(model, mesh);
    const auto is_between_sides = [](const Defect& each) { return each.kind == DefectKind::crossing && each.face > 0; };
    EXPECT_EQ(std::ranges::count_if(found.defects, is_between_sides), 2);
}

TEST(MesherCrowds, APlateKeepsEachOfItsHoles) {
    const Model model = plate_with_holes(36);
    const VerifiedMesh made = tessellate_verified(model, {.tolerance = 1e-3});
    EXPECT_TRUE(made.verification.passed());
    const Facts facts = facts_of(soup_of(made.mesh));
    EXPECT_EQ(facts.euler, 2 - 2 * 36);
    EXPECT_NEAR(facts.volume, 36 * (1 - pi * 0.09), 36 * 0.6 * pi * 1e-3);
}

TEST(MesherCrowds, ManyHolesInObjStayWhenOneIsCutByTheBorder) {
    std::string text = obj_with_holes(400);
    EXPECT_NEAR(mass_properties(read_model_from_memory(text, "holes.obj")).area, 300, 1e-6);
    text.replace(text.find("vp 0.25 0.25"), 12, "vp -0.25 0.25");
    text.replace(text.find("vp 0.25 0.75"), 12, "vp -0.25 0.75");
    const Model bitten = read_model_from_memory(text, "holes.obj");
    EXPECT_EQ(bitten.parts[0].faces.at(0).loops.size(), 400U);
    EXPECT_NEAR(mass_properties(bitten).area, 300 - 0.125, 1e-6);
}

/// A gently bent sheet of 200 spans in u, all but flat, with its control points in one column lifted by `bump`.
Surface oversampled_sheet(double bump) {
    const KnotVector knots = KnotVector::clamped(3, 203);
    std::vector<Vec> points;
    for (int j = 0; j < 3; ++j) {
        for (std::size_t i = 0; i < knots.count(); ++i) {
            const double x = (knots[i + 1] + knots[i + 2] + knots[i + 3]) / 3;
            points.emplace_back(x, j / 2.0, 0.01 * x * x + (j == 1 ? 0.01 : 0) + (i == 77 ? bump : 0));
        }
    }
    return {knots, KnotVector::clamped(2, 3), points};
}

TEST(MesherSpans, AreMergedExceptAroundABump) {
    const auto breaks_of = [](const Surface& surface) {
        return merged_spans(surface, BezierGrid(surface), {}, 1e-5).at(0).breaks;
    };
    EXPECT_EQ(breaks_of(oversampled_sheet(0)).size(), 2U);
    const Surface bumpy = oversampled_sheet(1e-4);
    const std::vector<double> breaks = breaks_of(bumpy);
    EXPECT_LT(breaks.size(), 25U);
    for (std::size_t k = 77; k <= 81; ++k) EXPECT_EQ(std::ranges::count(breaks, bumpy.knots_u()[k]), 1) << k;
}

TEST(MesherSpans, ABumpAmongHundredsIsStillFollowed) {
    const Surface surface = oversampled_sheet(4e-3);
    const Soup soup = soup_of(tessellate(model_of({surface}), {.tolerance = 1e-3, .angle = 180}));
    std::vector<Vec> points;
    for (const double u : linspace({}, 1001)) {
        for (const double v : linspace({}, 7)) points.push_back(surface.point(u, v));
    }
    EXPECT_LE(farthest(points, soup, 0.01), 1e-3);
}

/// Of the triangles inside, doubled. Each must be anticlockwise, and each side its twin's twin.
std::int64_t checked_area(const Triangulation& mesh) {
    std::int64_t inside = 0;
    for (int side = 0; side < 3 * mesh.triangle_count(); ++side) {
        const Triangulation::Point a = mesh.point(mesh.end(side)) - mesh.point(mesh.start(side));
        const Triangulation::Point b =
            mesh.point(mesh.start(Triangulation::previous(side))) - mesh.point(mesh.start(side));
        const std::int64_t area = std::int64_t{a.x} * b.y - std::int64_t{a.y} * b.x;
        EXPECT_GT(area, 0);
        if (side % 3 == 0 && mesh.inside(side / 3)) inside += area;
        const int twin = mesh.twin(side);
        EXPECT_TRUE(twin == Triangulation::none
                        ? std::max(mesh.start(side), mesh.end(side)) < Triangulation::first_vertex
                        : mesh.twin(twin) == side && mesh.start(twin) == mesh.end(side));
    }
    return inside;
}

TEST(MesherConvexPolygons, AreFilledWhereverTheyStartAndHoweverManyPointsAreInLine) {
    using Points = std::vector<Triangulation::Point>;
    const std::vector<std::pair<Points, int>> shapes{
        {{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {1, 5}}, 15},
        {{{0, 0}, {9, 1}, {0, 3}, {0, 2}, {0, 1}}, 27},
        {{{0, 0}, {2, 0}, {4, 0}, {4, 1}, {4, 2}, {1, 2}, {0, 2}, {0, 1}}, 16},
        {{{0, 0}, {8, 7}, {9, 9}}, 9}};
    for (auto [points, doubled_area] : shapes) {
        for (std::size_t start = 0; start < points.size(); ++start) {
            std::rotate(points.begin(), points.begin() + 1, points.end());
            Triangulation mesh(points.size());
            ASSERT_TRUE(mesh.fill_convex(points));
            EXPECT_EQ(mesh.triangle_count(), 2 * std::ssize(points) + 2);
            EXPECT_EQ(checked_area(mesh), doubled_area);
        }
    }
    const std::vector<Points> others{{{0, 0}, {0, 4}, {4, 0}},
                                     {{0, 0}, {4, 0}, {1, 1}, {0, 4}},
                                     {{0, 0}, {2, 0}, {4, 0}},
                                     {{0, 0}, {4, 0}, {4, 0}, {0, 4}},
                                     {{0, 0}, {4, 0}, {0, 4}, {0, 0}, {4, 0}, {0, 4}}};
    for (const Points& points : others) EXPECT_FALSE(Triangulation(points.size()).fill_convex(points));
}

}  // namespace
}  // namespace knotwork::test
