#pragma once

#include "gpu/functions.hpp"
#include "knotwork/gpu/device.hpp"

namespace knotwork::gpu {

class VulkanInstance;

namespace detail {

/// A device with its functions and limits.
class Context {
public:
    explicit Context(const DeviceOptions& options);
    explicit Context(const DeviceHandles& borrowed);
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context();

    static const std::shared_ptr<Context>& of(const Device& device) { return device.context_; }
    VkDevice device() const { return handles.device; }

    DeviceHandles handles;
    DeviceInfo info;
    Functions vk;
    VkPhysicalDeviceLimits limits{};
    VkPhysicalDeviceMemoryProperties memory{};
    std::uint32_t timestamp_bits = 0;
    /// Whether the host can read and write the device's own memory at full speed.
    bool unified_memory = false;

    /// Whether shaders should read through texel views. These must then reach as far as any storage buffer.
    bool reads_texels() const {
        return !info.is_hardware && limits.maxTexelBufferElements >= limits.maxStorageBufferRange / 16;
    }

private:
    void describe();

    std::unique_ptr<VulkanInstance> owned_;
};

}  // namespace detail

using detail::Context;

}  // namespace knotwork::gpu
