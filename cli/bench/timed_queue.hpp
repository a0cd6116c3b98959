#pragma once

#include "cli/bench/stages.hpp"

namespace knotwork::cli {

/// What a host's renderer would bring: buffers, and a command buffer to record into. It times what it runs.
class TimedQueue {
public:
    explicit TimedQueue(const gpu::Device& device);
    TimedQueue(const TimedQueue&) = delete;
    TimedQueue& operator=(const TimedQueue&) = delete;
    ~TimedQueue();

    /// A storage buffer that lives as long as this. With `mapped`, the host can read it there.
    VkBuffer make_buffer(VkDeviceSize bytes, void** mapped = nullptr);
    /// Records, submits and waits.
    Times run(const std::function<void(VkCommandBuffer)>& record);

private:
    gpu::Device owner_;
    const gpu::DeviceHandles& handles_;
    std::vector<std::pair<VkBuffer, VkDeviceMemory>> buffers_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
    VkQueryPool timestamps_ = VK_NULL_HANDLE;  ///< Null if the device has none.
    double tick_ = 0;
};

}  // namespace knotwork::cli
