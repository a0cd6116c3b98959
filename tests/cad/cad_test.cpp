#include <fmt/core.h>
#include <gmock/gmock.h>

#include <ElCLib.hxx>
#include <gp_Ax2.hxx>

#include "io/occt/fault_guard.hpp"
#include "knotwork/io.hpp"
#include "tests/cad/cad_shapes.hpp"
#include "tests/support/mesh_checks.hpp"

namespace knotwork::test {
namespace {

const std::filesystem::path debian_samples = "/usr/share/opencascade/data";

class HardSolids : public testing::TestWithParam<std::string> {};

TEST_P(HardSolids, AreSealedAndWithinToleranceInEveryFormatAndAtEveryScale) {
    const Folder folder;
    for (const auto& [name, scale] : {std::pair("a.step", 1.0), {"a.igs", 1.0}, {"a.brep", 1e-3}, {"a.brep", 1e3}}) {
        SCOPED_TRACE(testing::Message() << name << " at scale " << scale);
        // OpenCASCADE reads this one back from its own STEP as the piece of the sphere that was cut away.
        if (GetParam() == "hole_beside_a_pole" && name == std::string("a.step")) continue;
        const CadFacts known = write_cad_shape(GetParam(), scale, folder / name);
        const Model model = read_model(folder / name);
        for (const double tolerance : {0.05 * scale, 0.002 * scale}) {
            const Mesh mesh = tessellate(model, {.tolerance = tolerance});
            const Soup soup = soup_of(mesh);
            const Facts facts = facts_of(soup);
            expect_sealed(mesh);
            EXPECT_EQ(facts.euler, known.euler);
            EXPECT_NEAR(facts.volume, known.volume, tolerance * known.area);
            EXPECT_NEAR(facts.area, known.area, 0.03 * known.area);
            EXPECT_LE(farthest(known.points, soup, 2 * tolerance), tolerance);
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Cad, HardSolids, testing::ValuesIn(cad_shape_names()),
                         [](const auto& each) { return each.param; });

TEST(CadAssemblies, KeepUnitsInstancesNamesAndColours) {
    const Folder folder;
    write_cad_assembly(folder / "a.stp");
    ASSERT_THAT(contents_of(folder / "a.stp"), testing::HasSubstr("INCH"));
    const Model model = read_model(folder / "a.stp");
    ASSERT_EQ(model.parts.size(), 1U);
    ASSERT_EQ(model.instances.size(), 2U);
    EXPECT_EQ(model.parts[0].name, "block");
    EXPECT_EQ(model.parts[0].faces[1].colour.value_or(model.parts[0].colour.value_or(Colour(0))), Colour(1, 0, 0, 1));
    EXPECT_EQ(model.parts[0].faces[0].colour, Colour(0, 0, 1, 1));
    EXPECT_TRUE(near(bounds(model).max, {40, 10, 10}, 1e-6));
    write_mesh(folder / "a.glb", tessellate(model));
    EXPECT_NEAR(facts_of(read_independently(folder / "a.glb")).box.max.y, 0.01, 1e-8);
}

TEST(CadSamples, FromDebianMeshWhole) {
    for (const char* name : {"step/screw.step", "step/linkrods.step", "iges/hammer.iges"}) {
        SCOPED_TRACE(name);
        expect_sealed(tessellate(read_model(debian_samples / name)));
    }
    const Mesh open = tessellate(read_model(debian_samples / "iges/bearing.iges"));
    EXPECT_TRUE(open.failures.empty());
    EXPECT_LE(open.error, open.tolerance);
}

TEST(CadIges, ReadsASurfaceThatEndsInAnInteger) {
    std::string text = fmt::format("{:72}S      1\n{:72}G      1\n", "",
                                   "1H,,1H;,,,,,32,38,6,308,15,,1.,1,4HINCH,1,1.,,1.E-7,0.,,,11,0;");
    text += fmt::format("{:8}{:8}{:48}{:08}D      1\n{:8}{:16}{:8}{:40}D      2\n", 128, 1, "", 0, 128, "", 2, "");
    text += fmt::format("{:64}{:8}P      1\n{:64}{:8}P      2\n", "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,", 1,
                        "0,0,0,2,0,0,0,1,0,2,1,0,0,1,0,1;", 1);
    const Model model =
        read_model(Folder().write("a.igs", text + fmt::format("{:72}T      1\n", "S      1G      1D      2P      2")));
    EXPECT_TRUE(near(bounds(model).max, {50.8, 25.4, 0}, 1e-9));
    EXPECT_TRUE(fails_with(ErrorCode::malformed_file, "cut short", [&] { read_model(Folder().write("a.igs", text)); }));
}

TEST(CadDamage, AnAssemblyThatContainsItselfOrExplodesIsRefused) {
    const auto assembly = [](int levels, bool ring) {
        std::string text =
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(("
            "'AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n"
            "#1=APPLICATION_CONTEXT('');\n#2=PRODUCT_CONTEXT('',#1,'');\n#3=PRODUCT('','','',(#2));\n#4=PRODUCT_"
            "DEFINITION_FORMATION('','',#3);\n#5=PRODUCT_DEFINITION_CONTEXT('',#1,'');\n";
        for (int i = 1; i <= levels; ++i) {
            text += fmt::format("#{}0=PRODUCT_DEFINITION('','',#4,#5);\n", i);
            for (int copy = 1; copy <= 2 && (i < levels || ring); ++copy)
                text += fmt::format("#{0}{1}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{0}0,#{2}0,$);\n", i, copy,
                                    i % levels + 1);
        }
        read_model(Folder().write("a.stp", text + "ENDSEC;\nEND-ISO-10303-21;\n"));
    };
    EXPECT_TRUE(fails_with(ErrorCode::malformed_file, "entity #10 contains itself", [&] { assembly(3, true); }));
    EXPECT_TRUE(fails_with(ErrorCode::limit_exceeded, "instances", [&] { assembly(40, false); }));
}

TEST(CadDamage, AFaultInsideOpenCascadeIsAnErrorAndTheNextFileStillReads) {
    // A surface with counts and no numbers sends its reader through a null pointer.
    const std::string text = fmt::format(
        "{:72}S      1\n{:72}G      1\n{:8}{:8}{:48}{:08}D      1\n{:8}{:16}{:8}{:40}D      2\n{:64}{:8}P      "
        "1\n{:72}T      1\n",
        "", "1H,,1H;,,,,,32,38,6,308,15,,1.,2,2HMM,1,1.,,1.E-7,0.,,,11,0;", 128, 1, "", 0, 128, "", 1, "",
        "128,3,3,3,3,0,0,1,0,0;", 1, "S      1G      1D      2P      1");
    EXPECT_TRUE(fails_with(ErrorCode::malformed_file, "a.igs", [&] { read_model(Folder().write("a.igs", text)); }));
    EXPECT_EQ(read_model(debian_samples / "step/screw.step").parts.size(), 1U);
    EXPECT_TRUE(fails_with(ErrorCode::cancelled, "", [] {
        read_model(debian_samples / "step/linkrods.step", nullptr, [](double share) { return share < 0.2; });
    }));
}

TEST(CadDamage, AnEndlessLoopInsideOpenCascadeIsStopped) {
    const auto endless = [] {
        for (gp_Pnt point; point.X() < 2;) point = ElCLib::CircleValue(point.Y(), gp_Ax2(), 1);
    };
    EXPECT_TRUE(fails_with(ErrorCode::limit_exceeded, "stopped", [&] { io::run_guarded(endless, 0.05); }));
    EXPECT_EQ(read_model(debian_samples / "step/screw.step").parts.size(), 1U);
}

TEST(CadDamage, APointTooFarAwayToMeasureIsNamed) {
    std::string text = contents_of(debian_samples / "step/screw.step");
    const std::size_t first = text.find("CARTESIAN_POINT('',(") + 20;
    text.replace(first, text.find(',', first) - first, "1.E308");
    EXPECT_TRUE(fails_with(ErrorCode::limit_exceeded, "too far", [&] { read_model(Folder().write("a.stp", text)); }));
}

TEST(CadDamage, IsNamedAndNothingIsPrinted) {
    const Folder folder;
    write_cad_shape("rounded_block", 1, folder / "a.step");
    write_cad_shape("rounded_block", 1, folder / "a.brep");
    const std::string step = contents_of(folder / "a.step");
    const std::string brep = contents_of(folder / "a.brep");
    testing::internal::CaptureStdout();
    EXPECT_TRUE(fails_with(ErrorCode::malformed_file, "cut short",
                           [&] { read_model(folder.write("b.step", step.substr(0, step.size() / 2))); }));
    EXPECT_TRUE(fails_with(ErrorCode::malformed_file, "b.brep",
                           [&] { read_model(folder.write("b.brep", brep.substr(0, brep.size() / 2))); }));
    std::string spoiled = step;
    spoiled.replace(spoiled.find("= PLANE("), 8, "= PLAIN(");
    ReadReport report;
    const Model model = read_model(folder.write("b.step", spoiled), &report);
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
    EXPECT_EQ(model.parts.at(0).faces.size(), 25U);
    EXPECT_THAT(report.missing, testing::Contains(testing::HasSubstr("#")));
}

}  // namespace
}  // namespace knotwork::test
