#pragma once

#include <array>

#include "viewer/window.hpp"

// clang-format off
#define KNOTWORK_PRESENTER_FUNCTIONS(X) \
    X(vkAcquireNextImageKHR) X(vkAllocateCommandBuffers) X(vkBeginCommandBuffer) X(vkCmdBlitImage) \
    X(vkCmdPipelineBarrier) X(vkCreateCommandPool) X(vkCreateFence) X(vkCreateSemaphore) X(vkCreateSwapchainKHR) \
    X(vkDestroyCommandPool) X(vkDestroyFence) X(vkDestroySemaphore) X(vkDestroySurfaceKHR) X(vkDestroySwapchainKHR) \
    X(vkDeviceWaitIdle) X(vkEndCommandBuffer) X(vkGetPhysicalDeviceSurfaceCapabilitiesKHR) \
    X(vkGetPhysicalDeviceSurfaceFormatsKHR) X(vkGetPhysicalDeviceSurfaceSupportKHR) X(vkGetSwapchainImagesKHR) \
    X(vkQueuePresentKHR) X(vkQueueSubmit) X(vkResetFences) X(vkWaitForFences)
// clang-format on

namespace knotwork::viewer {

/// A window's swapchain, and the frames in flight that copy a picture to it.
class Presenter {
public:
    static constexpr std::uint32_t frames_in_flight = 2;

    Presenter(const gpu::Device& device, const Window& window);
    Presenter(const Presenter&) = delete;
    Presenter& operator=(const Presenter&) = delete;
    ~Presenter();

    /// Waits for the device, and makes a swapchain of about this size. Returns the size that it has.
    glm::uvec2 resize(glm::uvec2 wanted);
    /// Waits until the oldest frame in flight has finished, which `present` needs.
    void wait_for_oldest();
    void wait_for_all();
    /// `record` returns an image of the swapchain's size, ready to be the source of a transfer.
    /// Returns false if the swapchain no longer fits the window.
    bool present(const std::function<VkImage(VkCommandBuffer)>& record);

private:
    struct Frame {
        VkCommandBuffer commands = VK_NULL_HANDLE;
        VkFence finished = VK_NULL_HANDLE;
        VkSemaphore acquired = VK_NULL_HANDLE;
    };

    VkSemaphore make_semaphore();
    VkSurfaceFormatKHR choose_format() const;
    void copy_to(VkCommandBuffer commands, VkImage picture, VkImage image) const;

#define KNOTWORK_DECLARE(name) PFN_##name name = nullptr;
    KNOTWORK_PRESENTER_FUNCTIONS(KNOTWORK_DECLARE)
#undef KNOTWORK_DECLARE

    gpu::Device owner_;
    const gpu::DeviceHandles& handles_;
    VkSurfaceKHR surface_ = VK_NULL_HANDLE;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    std::array<Frame, frames_in_flight> frames_{};
    std::size_t next_ = 0;
    VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
    glm::uvec2 size_{0};
    std::vector<VkImage> images_;
    /// One for each image: only acquiring an image again shows that its semaphore is free.
    std::vector<VkSemaphore> drawn_;
};

}  // namespace knotwork::viewer
