#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "knotwork/export.hpp"

namespace knotwork::gpu {

namespace detail {
class Context;
}

struct MemoryRequest {
    VkMemoryRequirements requirements{};
    VkMemoryPropertyFlags required = 0;
    VkMemoryPropertyFlags preferred = 0;
    bool for_image = false;  ///< Only `Canvas` makes images.
};

struct Allocation {
    VkDeviceMemory memory = VK_NULL_HANDLE;  ///< Null if there is none left.
    VkDeviceSize offset = 0;
    void* mapped = nullptr;     ///< The address of `offset`. Needed if host-visible memory was required.
    void* host_data = nullptr;  ///< The host's own, handed back on release.
};

/// The host's source of device memory. Both are called on the thread that is using Knotwork; `release` must not throw.
struct Allocator {
    std::function<Allocation(const MemoryRequest&)> allocate{};
    std::function<void(const Allocation&)> release{};
};

/// A Vulkan 1.1 device, and a queue that does graphics and compute.
struct DeviceHandles {
    PFN_vkGetInstanceProcAddr get_instance_proc_addr = nullptr;
    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
    std::uint32_t queue_family = 0;
    /// Only `ComputeEvaluator::evaluate`, `tessellate_on` and `Canvas` submit to it.
    /// Keep other threads off it during their calls.
    VkQueue queue = VK_NULL_HANDLE;
    /// Those that were enabled. None is required; `tessellationShader`, `fillModeNonSolid`, `fullDrawIndexUint32` and
    /// `independentBlend` are used.
    VkPhysicalDeviceFeatures features{};
    VkPipelineCache pipeline_cache = VK_NULL_HANDLE;  ///< Optional, and not owned.
    Allocator allocator{};                            ///< If empty, each buffer has memory of its own.
};

struct DeviceInfo {
    std::string name{};
    std::string api_version{};
    bool is_hardware = false;  ///< False for drivers that run on the CPU.
    bool has_tessellation = false;
    bool is_portability = false;  ///< A layer over another API, such as MoltenVK.
};

/// The devices that Knotwork can use, best first. Throws `Error` if Vulkan is not installed.
KNOTWORK_API std::vector<DeviceInfo> list_devices();

/// A function that the system's Vulkan loader exports, or null, for a program that does not link the loader so that it
/// can start without one. Throws `Error` if Vulkan is not installed.
KNOTWORK_API PFN_vkVoidFunction loader_function(const char* name);

struct DeviceOptions {
    /// An index in `list_devices()`, or part of a name. Empty means the first.
    std::string select{};
    std::vector<std::string> instance_extensions{};
    std::vector<std::string> device_extensions{};
    /// If set, the validation and synchronisation layers are required, and their warnings and errors come here.
    std::function<void(const std::string&)> on_validation_message{};
    /// Behave as on a device with no memory that both sides can reach quickly.
    bool force_staging = false;
    /// Keep to the lowest limits that Vulkan allows.
    bool minimum_limits = false;
    /// What `Device::pipeline_cache_data` gave in an earlier run. Data from another device or driver is ignored.
    std::vector<std::byte> pipeline_cache_data{};
};

/// A shared handle: whatever is made from a device keeps it alive. Any number of threads may use one.
class Device {
public:
    /// Loads Vulkan and starts a device of Knotwork's own. Throws `Error` if there is none to match.
    KNOTWORK_API explicit Device(const DeviceOptions& options = {});
    /// Borrows the host's device, which must outlive everything made from this.
    KNOTWORK_API explicit Device(const DeviceHandles& handles);

    KNOTWORK_API const DeviceHandles& handles() const;
    KNOTWORK_API const DeviceInfo& info() const;
    /// The pipelines built so far, to be kept for the next run. Empty if there is no cache.
    KNOTWORK_API std::vector<std::byte> pipeline_cache_data() const;

private:
    friend detail::Context;
    std::shared_ptr<detail::Context> context_;
};

}  // namespace knotwork::gpu
