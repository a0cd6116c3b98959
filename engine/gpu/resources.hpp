#pragma once

#include <span>
#include <utility>

#include "gpu/context.hpp"

// Vulkan objects that free themselves. Their context must outlive them.
namespace knotwork::gpu {

template <class Handle>
class Owned {
public:
    using Destroy = void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*);

    Owned() = default;
    Owned(VkDevice device, Handle handle, Destroy destroy) : device_(device), handle_(handle), destroy_(destroy) {}
    Owned(Owned&& other) noexcept { *this = std::move(other); }
    Owned& operator=(Owned&& other) noexcept {
        std::swap(device_, other.device_);
        std::swap(handle_, other.handle_);
        std::swap(destroy_, other.destroy_);
        return *this;
    }
    ~Owned() {
        if (handle_ != VK_NULL_HANDLE) destroy_(device_, handle_, nullptr);
    }

    const Handle& operator*() const { return handle_; }

private:
    VkDevice device_ = VK_NULL_HANDLE;
    Handle handle_ = VK_NULL_HANDLE;
    Destroy destroy_ = nullptr;
};

template <class Info, class Handle>
Owned<Handle> create(const Context& context,
                     VkResult(VKAPI_PTR* make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                     typename Owned<Handle>::Destroy destroy, const std::type_identity_t<Info>& info,
                     const char* action) {
    Handle handle = VK_NULL_HANDLE;
    check(make(context.device(), &info, nullptr, &handle), action);
    return {context.device(), handle, destroy};
}

enum class Memory {
    device,    ///< Mapped as well, for the host to write, if the device's memory is unified.
    results,   ///< The same, for the host to read.
    upload,    ///< Mapped, for the host to write.
    readback,  ///< Mapped, for the host to read.
};

/// Memory from the host's allocator if it has one, and else from Vulkan.
struct ReleaseMemory {
    const Context* context = nullptr;
    void operator()(const Allocation* allocation) const;
};
using OwnedMemory = std::unique_ptr<Allocation, ReleaseMemory>;
OwnedMemory allocate(const Context& context, const MemoryRequest& request);

class Buffer {
public:
    Buffer() = default;
    Buffer(const Context& context, VkDeviceSize size, Memory kind);

    const VkBuffer& operator*() const { return *buffer_; }
    VkDeviceSize size() const { return size_; }
    /// Null unless the host can reach it. It is always coherent.
    std::byte* mapped() const { return mapped_; }

private:
    OwnedMemory memory_;
    Owned<VkBuffer> buffer_;
    VkDeviceSize size_ = 0;
    std::byte* mapped_ = nullptr;
};

/// Device memory that the host fills once.
class FilledBuffer : public Buffer {
public:
    FilledBuffer() = default;
    FilledBuffer(const Context& context, std::span<const std::byte> contents);

    /// Records the copy, if one is still to be made. What comes back must outlive that command.
    Buffer record_upload(const Context& context, VkCommandBuffer commands);

private:
    Buffer staging_;
};

/// Throws `Error`, naming the contents, if shaders cannot read a buffer of this size.
std::size_t bindable(const Context& context, std::size_t bytes, const char* contents);

/// Pairs of timestamps. On a device that has none, every time is 0.
class Timers {
public:
    Timers(const Context& context, std::uint32_t count);

    /// Outside any render pass.
    void start(VkCommandBuffer commands, std::uint32_t timer, VkPipelineStageFlagBits stage) const;
    void stop(VkCommandBuffer commands, std::uint32_t timer, VkPipelineStageFlagBits stage) const;
    /// 0 unless the device has passed both.
    double seconds(std::uint32_t timer) const;

private:
    const Context& context_;
    Owned<VkQueryPool> pool_;
};

/// A command buffer, and the means to wait for it.
class Submitter {
public:
    explicit Submitter(const Context& context);

    /// What was submitted before must have been waited for.
    void submit(const std::function<void(VkCommandBuffer)>& record);
    void wait();
    void run(const std::function<void(VkCommandBuffer)>& record) {
        submit(record);
        wait();
    }

private:
    const Context& context_;
    Owned<VkCommandPool> pool_;
    Owned<VkFence> fence_;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
};

/// Makes what the `before` stages wrote visible to whatever the `after` stages do.
void barrier(const Context& context, VkCommandBuffer commands, VkPipelineStageFlags before, VkPipelineStageFlags after);

void copy(const Context& context, VkCommandBuffer commands, const Buffer& from, const Buffer& to, VkDeviceSize size);

}  // namespace knotwork::gpu
