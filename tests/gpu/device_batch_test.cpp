// What only a batch that stays on the device can do. The evaluators' tests hold the rest of it to the reference.
#include "knotwork/gpu/device_batch.hpp"

#include <algorithm>
#include <cstring>

#include "gpu/resources.hpp"
#include "tests/gpu/pictures.hpp"

namespace knotwork::test {
namespace {

TEST(EmbeddedBatch, ReadsParametersFromTheHostsBufferEachTimeThatItRuns) {
    Random random(21);
    const Surface surface = random.surface(3, 2, Knots::repeated, {-2, 5});
    const Curve curve = random.curve(4, Knots::unclamped);
    constexpr std::uint32_t count = 300;
    const gpu::Context& context = *gpu::Context::of(modest_device());
    const gpu::Buffer parameters(context, 20 + count * sizeof(glm::vec3), gpu::Memory::upload);
    const gpu::Buffer samples(context, 12 + (2 * count + 1) * sizeof(glm::mat3), gpu::Memory::readback);
    gpu::ComputeEvaluator evaluator(modest_device());
    Batch listed;
    listed.add_points(surface, {{1, 1}});
    gpu::DeviceBatch batch(evaluator, listed);
    EXPECT_EQ(batch.add_points(surface, {*parameters, count, 20, 12}), (Range{1, count}));
    EXPECT_EQ(batch.add_curve(curve, {*parameters, count, 28, 12}, {1, 2, 3}), (Range{count + 1, count}));
    batch.add_target({*samples, 12, {.stride = 36, .position = 24, .normal = std::nullopt, .du = 0}});
    std::memset(samples.mapped(), 0, samples.size());

    for (int run = 0; run < 2; ++run) {
        std::vector<glm::vec3> at(count);
        for (glm::vec3& each : at) each = {random.real(-2.5, 5.5), random.real(-2, 5), random.real(0, 1)};
        std::memcpy(parameters.mapped() + 20, at.data(), std::span(at).size_bytes());
        run_and_wait(modest_device(), [&](VkCommandBuffer commands) { batch.record(commands); });
        std::vector<glm::mat3> got(batch.size());
        std::memcpy(&got[0][0].x, samples.mapped() + 12, std::span(got).size_bytes());
        EXPECT_TRUE(near(got[0][2], surface.point(1, 1), 1e-5));
        for (std::size_t i = 0; i < count; ++i) {
            const PartialDerivatives d = surface.derivatives(std::clamp(at[i].x, -2.0F, 5.0F), at[i].y, 1);
            ASSERT_TRUE(near(got[1 + i][2], d[0][0], 1e-5));
            ASSERT_TRUE(near(got[1 + i][0], d[1][0], 1e-3 * glm::length(d[1][0])));
            ASSERT_EQ(got[1 + i][1], glm::vec3(0));
            ASSERT_TRUE(near(got[1 + count + i][2], curve.point(at[i].z) - Vec(1, 2, 3), 1e-5));
        }
    }
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "before", [&] {
        batch.add_points(surface, {*parameters, 1});
    }));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "stride", [&] {
        gpu::DeviceBatch(evaluator).add_points(surface, {*parameters, 1, 0, 4});
    }));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "overlapping", [&] {
        batch.add_target({*samples, 0, {.du = 4}});
    }));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_argument, "target 1", [&] { batch.record(VK_NULL_HANDLE, 1); }));
}

TEST(EmbeddedBatch, FindsTheSideOfAKnotThatADoubleIsOn) {
    const double knot = 1e6 + 0.3;
    const Curve bent(KnotVector(1, {1e6, 1e6, knot, 1e6 + 1, 1e6 + 1}), {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}});
    Batch batch;
    batch.add_curve(bent, {std::nextafter(knot, 0), knot});
    std::vector<glm::vec3> du(2);
    make_backend("gpu_recorded")->evaluate(batch, {.du = du});
    EXPECT_TRUE(near(du[0], Vec(1 / 0.3, 0, 0), 1e-5));
    EXPECT_TRUE(near(du[1], Vec(0, 1 / 0.7, 0), 1e-5));
}

}  // namespace
}  // namespace knotwork::test
