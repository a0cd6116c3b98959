#include "gpu/functions.hpp"

#include <fmt/format.h>

#include "knotwork/error.hpp"
#include "knotwork/gpu/device.hpp"

namespace knotwork::gpu {

void Functions::load(PFN_vkGetInstanceProcAddr get, VkInstance instance) {
#define KNOTWORK_LOAD(name) name = reinterpret_cast<PFN_##name>(get(instance, #name));
    KNOTWORK_INSTANCE_FUNCTIONS(KNOTWORK_LOAD)
#undef KNOTWORK_LOAD
}

void Functions::load(VkDevice device) {
#define KNOTWORK_LOAD(name) name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name));
    KNOTWORK_DEVICE_FUNCTIONS(KNOTWORK_LOAD)
#undef KNOTWORK_LOAD
}

PFN_vkGetInstanceProcAddr load_vulkan() {
    return reinterpret_cast<PFN_vkGetInstanceProcAddr>(loader_function("vkGetInstanceProcAddr"));
}

void check(VkResult result, const char* action) {
    if (result >= VK_SUCCESS) return;
    const auto fail = [&](ErrorCode code, const std::string& cause) {
        throw Error(code, fmt::format("Vulkan could not {}: {}", action, cause));
    };
    if (result == VK_ERROR_OUT_OF_HOST_MEMORY) fail(ErrorCode::out_of_memory, "the host is out of memory");
    if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY) fail(ErrorCode::out_of_memory, "the device is out of memory");
    if (result == VK_ERROR_DEVICE_LOST) fail(ErrorCode::device_lost, "the device was lost");
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER) fail(ErrorCode::no_device, "no driver is installed");
    if (result == VK_ERROR_LAYER_NOT_PRESENT)
        fail(ErrorCode::missing_feature, "the validation layers are not installed");
    if (result == VK_ERROR_EXTENSION_NOT_PRESENT) fail(ErrorCode::missing_feature, "an extension is missing");
    fail(ErrorCode::device_failure, fmt::format("error {}", static_cast<int>(result)));
}

}  // namespace knotwork::gpu
