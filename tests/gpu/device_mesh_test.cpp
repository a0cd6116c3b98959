// Meshes that the device makes by itself, held to formulas and to `verify`.
#include <algorithm>
#include <cstring>
#include <glm/ext/matrix_transform.hpp>
#include <utility>

#include "gpu/refine/mesher_state.hpp"
#include "knotwork/verify.hpp"
#include "tests/gpu/pictures.hpp"
#include "tests/support/mesh_checks.hpp"
#include "tests/support/solids.hpp"

namespace knotwork::test {
namespace {

/// A host's buffers, with a guard of marked bytes on each side of what it lends.
class MeshRoom {
public:
    struct Vertex {
        glm::vec3 position;
        std::uint32_t untouched;
        glm::vec3 normal;
        std::uint32_t instance;
    };
    static constexpr std::uint32_t base_vertex = 7;

    MeshRoom(gpu::DeviceMesher& mesher, std::uint32_t vertices, std::uint32_t indices)
        : mesher_(mesher),
          vertices_(marked(sizeof(Vertex) * vertices)),
          indices_(marked(std::size_t{4} * indices)),
          counts_(marked(sizeof(gpu::MeshCounts))) {
        target_ =
            mesher.add_target({.mesh = {*vertices_, guard, {sizeof(Vertex), 0, 16}, *indices_, guard, base_vertex},
                               .vertex_capacity = vertices,
                               .index_capacity = indices,
                               .counts = *counts_,
                               .counts_offset = guard,
                               .instance = offsetof(Vertex, instance)});
    }

    template <class... Goal>
    gpu::MeshCounts make(const Goal&... goal) {
        run_and_wait(modest_device(), [&](VkCommandBuffer commands) { mesher_.record(commands, goal..., target_); });
        for (const gpu::Buffer* buffer : {&vertices_, &indices_, &counts_}) {
            EXPECT_TRUE(is_marked({buffer->mapped(), guard}));
            EXPECT_TRUE(is_marked({buffer->mapped() + buffer->size() - guard, guard}));
        }
        return at<gpu::MeshCounts>(counts_, 0);
    }

    bool is_untouched() const {
        return is_marked({vertices_.mapped(), vertices_.size()}) && is_marked({indices_.mapped(), indices_.size()});
    }
    Vertex corner(std::size_t index) const {
        return at<Vertex>(vertices_, at<std::uint32_t>(indices_, index) - base_vertex);
    }

    Soup soup() const {
        Soup all(at<gpu::MeshCounts>(counts_, 0).draw.indexCount / 3);
        for (std::size_t i = 0; i < 3 * all.size(); ++i) all[i / 3][i % 3] = mesher_.origin() + Vec(corner(i).position);
        return all;
    }

private:
    static constexpr std::size_t guard = 68;

    static gpu::Buffer marked(std::size_t bytes) {
        gpu::Buffer buffer(*gpu::Context::of(modest_device()), bytes + 2 * guard, gpu::Memory::readback);
        std::memset(buffer.mapped(), 0x5A, buffer.size());
        return buffer;
    }
    static bool is_marked(std::span<const std::byte> bytes) {
        return std::ranges::count(bytes, std::byte{0x5A}) == std::ssize(bytes);
    }
    template <class Value>
    static Value at(const gpu::Buffer& buffer, std::size_t index) {
        Value value;
        std::memcpy(&value, buffer.mapped() + guard + index * sizeof value, sizeof value);
        return value;
    }

    gpu::DeviceMesher& mesher_;
    gpu::Buffer vertices_, indices_, counts_;
    std::size_t target_;
};

void expect_closed(const Soup& soup, double volume, double within) {
    const Facts facts = facts_of(soup);
    EXPECT_EQ(facts.open_length, 0);
    EXPECT_EQ(facts.collapsed, 0U);
    EXPECT_NEAR(facts.volume, volume, within * facts.area);
}

TEST(DeviceMesh, OnePlanGivesAnyToleranceInTheHostsBuffers) {
    gpu::DeviceMesher mesher(modest_device(), model_of({make_torus(3, 1)}));
    MeshRoom room(mesher, 100'000, 600'000);
    std::uint32_t before = 0;
    for (const double tolerance : {0.1, 0.004, 0.001}) {
        const gpu::MeshCounts counts = room.make(tolerance);
        ASSERT_TRUE(counts.fits);
        EXPECT_GT(counts.indices, 2 * std::exchange(before, counts.indices));
        EXPECT_EQ(counts.draw.instanceCount, 1U);
        expect_closed(room.soup(), 6 * pi * pi, tolerance);
        const double found =
            farthest(room.soup(), [](const Vec& p) { return std::abs(std::hypot(std::hypot(p.x, p.y) - 3, p.z) - 1); });
        EXPECT_LE(found, counts.error);
        EXPECT_LE(counts.error, tolerance);
        EXPECT_FALSE(counts.past_precision);
    }
    EXPECT_EQ(room.corner(5).untouched, 0x5A5A5A5AU);
}

TEST(DeviceMesh, TooSmallABufferIsReportedAndLeftAsItWas) {
    gpu::DeviceMesher mesher(modest_device(), plate({4, 3, 1}, {{2, 1.5, 1}}));
    const gpu::MeshCounts needed = MeshRoom(mesher, 0, 0).make(1e-4);
    for (const glm::uvec2 lack : {glm::uvec2(1, 0), {0, 1}}) {
        MeshRoom room(mesher, needed.vertices - lack.x, needed.indices - lack.y);
        const gpu::MeshCounts counts = room.make(1e-4);
        EXPECT_FALSE(counts.fits);
        EXPECT_EQ(counts.draw.indexCount, 0U);
        EXPECT_EQ(counts.indices, needed.indices);
        EXPECT_TRUE(room.is_untouched());
    }
    MeshRoom room(mesher, needed.vertices, needed.indices);
    EXPECT_TRUE(room.make(1e-4).fits);
    expect_closed(room.soup(), 12 - pi, 1e-4);
    EXPECT_TRUE(room.make(1e-9).past_precision);
}

TEST(DeviceMesh, InstancesArePlacedMirroredAndRefinedByTheirDistance) {
    const Vec far(1e7, 0, 0);
    Model model = model_of({make_sphere(1)});
    model.instances = {{0, glm::translate(glm::dmat4(1), far)},
                       {0, glm::scale(glm::translate(glm::dmat4(1), far + Vec(0, -90, 0)), {-1, 1, 1})}};
    gpu::DeviceMesher mesher(modest_device(), model);
    MeshRoom room(mesher, 100'000, 600'000);
    const View view = make_view({.eye = far + Vec(0, -3, 0), .target = far, .fov = 60}, {600, 600}, bounds(model));
    const gpu::MeshCounts counts = room.make(view, 0.25F);
    // The second is behind the eye, and stays.
    std::array<Soup, 2> own;
    const Soup all = room.soup();
    for (std::size_t t = 0; t < all.size(); ++t) {
        const MeshRoom::Vertex first = room.corner(3 * t);
        const Vec centre = model.instances.at(first.instance).transform[3];
        own[first.instance].push_back({all[t][0] - centre, all[t][1] - centre, all[t][2] - centre});
        ASSERT_TRUE(near(first.normal, all[t][0] - centre, 1e-3));
    }
    EXPECT_EQ(counts.draw.indexCount, 3 * all.size());
    EXPECT_GT(own[0].size(), 4 * own[1].size());
    for (const Soup& each : own) expect_closed(each, 4 * pi / 3, 0.04);
    const double focal_length = 300 / std::tan(pi / 6);
    EXPECT_LE(farthest(own[0], [&](const Vec& p) { return (1 - glm::length(p)) * focal_length / (p.y + 3); }), 0.25);
}

TEST(DeviceMesh, AModelInManyPagesIsTheSameMesh) {
    Model model = plate({6, 2, 1}, {{1, 1, 0.5}, {3, 1, 0.7}, {5, 1, 0.3}});
    model.instances.push_back({0, glm::translate(glm::dmat4(1), {0, 5, 0})});
    gpu::DeviceMesher mesher(modest_device(), model);
    MeshRoom whole(mesher, 20'000, 90'000);
    whole.make(1e-3);
    Soup expected = whole.soup();

    const std::vector<std::size_t> sizes{100, 700};
    for (const std::size_t page_size : sizes) {
        gpu::DeviceMesher paged(modest_device(), model);
        gpu::DeviceMesher::State& state = detail::Access::state_of(paged);
        state.store(model, {}, page_size);
        MeshRoom room(paged, 20'000, 90'000);
        room.make(1e-3);
        Soup got = room.soup();
        for (Soup* soup : {&expected, &got})
            std::ranges::sort(*soup, {}, [](const auto& t) { return std::bit_cast<std::array<double, 9>>(t); });
        EXPECT_EQ(got, expected);
    }
    expect_closed(expected, 2 * (12 - pi * 0.83), 1e-3);
}

TEST(DeviceMesh, AMeshMayBeLargerThanOneBinding) {
    gpu::DeviceMesher mesher(modest_device(), model_of({make_sphere(1)}));
    MeshRoom whole(mesher, 30'000, 150'000);
    whole.make(1e-3);
    std::uint32_t& limit = gpu::Context::of(modest_device())->limits.maxStorageBufferRange;
    const std::uint32_t real = std::exchange(limit, 30'000);
    MeshRoom windowed(mesher, 30'000, 150'000);
    limit = real;
    EXPECT_GT(windowed.make(1e-3).indices * 4, 2 * 30'000U);
    EXPECT_EQ(windowed.soup(), whole.soup());
}

TEST(DeviceMesh, TrianglesThatRoundingCollapsesAreLeftOut) {
    // So far from the middle of the model, a step of float32 is 1/64, and the tolerance is still its own.
    Model model = model_of({make_sphere(0.1)});
    model.instances = {{0, glm::translate(glm::dmat4(1), Vec(2e5))}, {0, glm::translate(glm::dmat4(1), Vec(-2e5))}};
    gpu::DeviceMesher mesher(modest_device(), model);
    MeshRoom room(mesher, 100'000, 600'000);
    const gpu::MeshCounts counts = room.make(1e-3);
    EXPECT_TRUE(counts.past_precision);
    EXPECT_LT(counts.draw.indexCount, counts.indices);
    expect_closed(room.soup(), 2 * 4 * pi / 3e3, 0.01);
}

TEST(DeviceMesh, ReadBackItPassesVerify) {
    const Surface saddle = Surface::bezier(1, 1, {{0, 0, 0}, {4, 0, 0}, {0, 4, 0}, {4, 4, 3}});
    const std::vector<Model> closed{model_of({make_sphere(1)}), model_of({make_torus(3, 1)}),
                                    model_of({lathe({{0, -1}, {1, -1}, {1.2, 0}, {0.6, 0.5}, {0, 1.5}})}),
                                    plate({3, 2, 0.2}, {{1, 1, 0.6}, {2.2, 1, 0.5}})};
    for (const double tolerance : {1e-2, 4e-4}) {
        for (const Model& model : closed)
            expect_sealed(model, gpu::tessellate_on(modest_device(), model, {.tolerance = tolerance}).mesh);
        expect_sound(model_of({saddle}),
                     gpu::tessellate_on(device(), model_of({saddle}), {.tolerance = tolerance}).mesh);
    }
}

TEST(DeviceMesh, ASharpBendWithinOneCellIsFound) {
    // Nearly all of the turn is in a span a fiftieth as wide as the rest.
    const Curve profile(KnotVector(2, {0, 0, 0, 0.37, 0.39, 1, 1, 1}),
                        {{0, 0, 0}, {1.85, 0, 0}, {3.8, 0, 0}, {6.95, 0, 0.1}, {10, 0, 0.2}});
    const Model model = model_of({extrude(profile, {0, 10, 0})});
    expect_sound(model, gpu::tessellate_on(device(), model, {.tolerance = 2e-4}).mesh);
}

TEST(DeviceMesh, KeepsCurvesPartsAndReadyMadeTrianglesAndRefusesWhatItCannotDo) {
    Model model = make_demo_model();
    const TriangleSet set{.positions = {{0, 0, 0}, {2, 0, 0}, {0, 2, 0}}, .triangles = {{0, 1, 2}}};
    add_part(model, {.triangle_sets = {set}});
    const Mesh on_cpu = tessellate(model, {.relative_tolerance = 1e-3});
    const Mesh mesh = gpu::tessellate_on(device(), model, {.relative_tolerance = 1e-3}).mesh;
    ASSERT_EQ(mesh.parts.size(), on_cpu.parts.size());
    for (std::size_t p = 0; p < mesh.parts.size(); ++p) {
        EXPECT_EQ(mesh.parts[p].line_points.size(), on_cpu.parts[p].line_points.size());
        EXPECT_EQ(mesh.parts[p].tolerance, on_cpu.parts[p].tolerance);
    }
    EXPECT_EQ(mesh.parts.back().triangles.size(), 1U);
    // Long, narrow triangles on the vase's lip may fold. The mesh must then say so.
    for (const Defect& defect : verify(model, mesh).defects) {
        EXPECT_TRUE(defect.kind == DefectKind::fold || defect.kind == DefectKind::crossing);
        EXPECT_GT(mesh.parts[defect.part].faces[defect.face].folds, 0U);
    }
    EXPECT_EQ(gpu::tessellate_on(device(), {}).mesh.triangle_count(), 0U);

    const auto refuses = [&](ErrorCode code, const char* words, const MeshOptions& options) {
        return fails_with(code, words, [&] { gpu::tessellate_on(device(), model, options); });
    };
    EXPECT_TRUE(refuses(ErrorCode::invalid_argument, "longest edge", {.max_edge = 1}));
    EXPECT_TRUE(refuses(ErrorCode::limit_exceeded, "float32", {.tolerance = 1e-9}));
    EXPECT_TRUE(refuses(ErrorCode::limit_exceeded, "triangles", {.tolerance = 1e-4, .max_triangles = 50'000}));
    gpu::DeviceMesher mesher(device(), model);
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "counts", [&] { mesher.add_target({}); }));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "overlapping", [&] { mesher.add_target({.face = 8}); }));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "target 0", [&] { mesher.record(VK_NULL_HANDLE, 1.0); }));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "tolerance", [&] { mesher.record(VK_NULL_HANDLE, 0.0); }));
}

}  // namespace
}  // namespace knotwork::test
