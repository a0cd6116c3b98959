#include "tests/gpu/device.hpp"

#include <gtest/gtest.h>

#include <array>
#include <optional>

#include "gpu/resources.hpp"

namespace knotwork::test {
namespace {

/// Ends the devices while the tests still run, so that a leak is a failure too.
class Devices : public testing::Environment {
public:
    void TearDown() override {
        for (std::optional<gpu::Device>& each : made_) each.reset();
    }

    const gpu::Device& get(bool modest) {
        std::optional<gpu::Device>& slot = made_[modest ? 1 : 0];
        const char* wanted = std::getenv("KNOTWORK_DEVICE");
        if (!slot) {
            gpu::DeviceOptions options{
                .select = wanted == nullptr ? "" : wanted, .force_staging = modest, .minimum_limits = modest};
            if (is_validating())
                options.on_validation_message = [](const std::string& message) { ADD_FAILURE() << message; };
            slot.emplace(options);
        }
        return *slot;
    }

private:
    std::array<std::optional<gpu::Device>, 2> made_;
};

Devices* const devices = dynamic_cast<Devices*>(testing::AddGlobalTestEnvironment(new Devices));

}  // namespace

bool is_validating() {
    return std::getenv("KNOTWORK_NO_LAYERS") == nullptr;
}

const gpu::Device& device() {
    return devices->get(false);
}

const gpu::Device& modest_device() {
    return devices->get(true);
}

void run_and_wait(const gpu::Device& on, const std::function<void(VkCommandBuffer)>& record) {
    const gpu::Context& context = *gpu::Context::of(on);
    gpu::Submitter(context).run([&](VkCommandBuffer commands) {
        record(commands);
        gpu::barrier(context, commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_HOST_BIT);
    });
}

}  // namespace knotwork::test
