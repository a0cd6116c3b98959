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
    device,    ///< Mapped as well, if the device's memory is unified.
    upload,    ///< Mapped, for the host to write.
    readback,  ///< Mapped, for the host to read.
};

Owned<VkDeviceMemory> allocate(const Context& context, const VkMemoryRequirements& needs,
                               VkMemoryPropertyFlags required, VkMemoryPropertyFlags preferred);

class Buffer {
public:
    Buffer() = default;
    Buffer(const Context& context, VkDeviceSize size, Memory kind);

    const VkBuffer& operator*() const { return *buffer_; }
    VkDeviceSize size() const { return size_; }
    /// Null unless the host can reach it. It is always coherent.
    std::byte* mapped() const { return mapped_; }

private:
    Owned<VkDeviceMemory> memory_;
    Owned<VkBuffer> buffer_;
    VkDeviceSize size_ = 0;
    std::byte* mapped_ = nullptr;
};

/// A command buffer that is recorded, submitted and waited for in one go.
class Submitter {
public:
    explicit Submitter(const Context& context);

    void run(const std::function<void(VkCommandBuffer)>& record);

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
