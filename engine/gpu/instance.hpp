#pragma once

#include <optional>

#include "gpu/functions.hpp"
#include "knotwork/gpu/device.hpp"

namespace knotwork::gpu {

/// The results of one of Vulkan's calls that first count and then fill.
template <class Item, class Call, class... Arguments>
std::vector<Item> enumerate(Call call, Arguments... arguments) {
    std::uint32_t count = 0;
    call(arguments..., &count, nullptr);
    std::vector<Item> items(count);
    call(arguments..., &count, items.data());
    items.resize(count);
    return items;
}

struct Candidate {
    VkPhysicalDevice device;
    std::uint32_t queue_family;
    DeviceInfo info;
};

/// A Vulkan instance of Knotwork's own.
class VulkanInstance {
public:
    explicit VulkanInstance(const DeviceOptions& options);
    VulkanInstance(const VulkanInstance&) = delete;
    VulkanInstance& operator=(const VulkanInstance&) = delete;
    ~VulkanInstance();

    /// The usable devices, best first.
    std::vector<Candidate> candidates() const;
    /// Starts the device that the options select. The caller destroys it.
    DeviceHandles start_device(const DeviceOptions& options) const;

private:
    PFN_vkGetInstanceProcAddr get_;
    std::function<void(const std::string&)> on_message_;
    VkInstance instance_ = VK_NULL_HANDLE;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
    Functions vk_;
};

DeviceInfo describe_device(const Functions& vk, VkPhysicalDevice device, const VkPhysicalDeviceFeatures& features);

}  // namespace knotwork::gpu
