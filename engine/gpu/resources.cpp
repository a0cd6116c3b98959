#include "gpu/resources.hpp"

#include <algorithm>

#include "knotwork/error.hpp"

namespace knotwork::gpu {
namespace {

constexpr VkPipelineStageFlags shader_stages = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT |
                                               VK_PIPELINE_STAGE_VERTEX_SHADER_BIT |
                                               VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT;

VkAccessFlags writes_of(VkPipelineStageFlags stages) {
    return ((stages & shader_stages) != 0 ? VK_ACCESS_SHADER_WRITE_BIT : 0) |
           ((stages & VK_PIPELINE_STAGE_TRANSFER_BIT) != 0 ? VK_ACCESS_TRANSFER_WRITE_BIT : 0);
}

VkAccessFlags reads_of(VkPipelineStageFlags stages) {
    return ((stages & shader_stages) != 0 ? VK_ACCESS_SHADER_READ_BIT : 0) |
           ((stages & VK_PIPELINE_STAGE_TRANSFER_BIT) != 0 ? VK_ACCESS_TRANSFER_READ_BIT : 0) |
           ((stages & VK_PIPELINE_STAGE_HOST_BIT) != 0 ? VK_ACCESS_HOST_READ_BIT : 0) |
           ((stages & VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT) != 0 ? VK_ACCESS_INDIRECT_COMMAND_READ_BIT : 0) |
           ((stages & VK_PIPELINE_STAGE_VERTEX_INPUT_BIT) != 0
                ? VK_ACCESS_INDEX_READ_BIT | VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT
                : 0);
}

}  // namespace

Owned<VkDeviceMemory> allocate(const Context& context, const VkMemoryRequirements& needs,
                               VkMemoryPropertyFlags required, VkMemoryPropertyFlags preferred) {
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    for (const VkMemoryPropertyFlags wanted : {required | preferred, required}) {
        for (std::uint32_t type = 0; type < context.memory.memoryTypeCount; ++type) {
            if ((needs.memoryTypeBits >> type & 1U) == 0 ||
                (context.memory.memoryTypes[type].propertyFlags & wanted) != wanted)
                continue;
            const VkMemoryAllocateInfo info{
                .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = needs.size, .memoryTypeIndex = type};
            VkDeviceMemory memory = VK_NULL_HANDLE;
            result = context.vk.vkAllocateMemory(context.device(), &info, nullptr, &memory);
            if (result == VK_SUCCESS) return {context.device(), memory, context.vk.vkFreeMemory};
            break;
        }
    }
    check(result, "allocate memory");
    return {};
}

Buffer::Buffer(const Context& context, VkDeviceSize size, Memory kind) : size_(std::max<VkDeviceSize>(size, 16)) {
    const Functions& vk = context.vk;
    constexpr VkBufferUsageFlags usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                         VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                                         VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
    buffer_ = create(context, vk.vkCreateBuffer, vk.vkDestroyBuffer,
                     {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_, .usage = usage}, "make a buffer");
    VkMemoryRequirements needs;
    vk.vkGetBufferMemoryRequirements(context.device(), *buffer_, &needs);
    const bool mappable = kind != Memory::device || context.unified_memory;
    const VkMemoryPropertyFlags preferred =
        (kind == Memory::device ? VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT : 0) |
        (mappable && kind != Memory::upload ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : 0);
    memory_ =
        allocate(context, needs,
                 mappable ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT : 0, preferred);
    check(vk.vkBindBufferMemory(context.device(), *buffer_, *memory_, 0), "bind a buffer");
    void* address = nullptr;
    if (mappable) check(vk.vkMapMemory(context.device(), *memory_, 0, VK_WHOLE_SIZE, 0, &address), "map a buffer");
    mapped_ = static_cast<std::byte*>(address);
}

Submitter::Submitter(const Context& context) : context_(context) {
    if (context.handles.queue == VK_NULL_HANDLE)
        throw Error(ErrorCode::invalid_argument, "the borrowed device has no queue");
    const Functions& vk = context.vk;
    pool_ =
        create(context, vk.vkCreateCommandPool, vk.vkDestroyCommandPool,
               {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = context.handles.queue_family},
               "make a command pool");
    fence_ = create(context, vk.vkCreateFence, vk.vkDestroyFence, {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO},
                    "make a fence");
    const VkCommandBufferAllocateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = *pool_, .commandBufferCount = 1};
    check(vk.vkAllocateCommandBuffers(context.device(), &info, &commands_), "make a command buffer");
}

void Submitter::run(const std::function<void(VkCommandBuffer)>& record) {
    const Functions& vk = context_.vk;
    check(vk.vkResetCommandPool(context_.device(), *pool_, 0), "reset commands");
    const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                         .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    check(vk.vkBeginCommandBuffer(commands_, &begin), "begin commands");
    record(commands_);
    check(vk.vkEndCommandBuffer(commands_), "end commands");
    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
    check(vk.vkResetFences(context_.device(), 1, &*fence_), "reset a fence");
    check(vk.vkQueueSubmit(context_.handles.queue, 1, &submit, *fence_), "submit work");
    check(vk.vkWaitForFences(context_.device(), 1, &*fence_, VK_TRUE, ~std::uint64_t{0}), "finish its work");
}

void barrier(const Context& context, VkCommandBuffer commands, VkPipelineStageFlags before,
             VkPipelineStageFlags after) {
    const VkMemoryBarrier memory{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                 .srcAccessMask = writes_of(before),
                                 .dstAccessMask = reads_of(after) | writes_of(after)};
    context.vk.vkCmdPipelineBarrier(commands, before, after, 0, 1, &memory, 0, nullptr, 0, nullptr);
}

void copy(const Context& context, VkCommandBuffer commands, const Buffer& from, const Buffer& to, VkDeviceSize size) {
    const VkBufferCopy region{0, 0, size};
    context.vk.vkCmdCopyBuffer(commands, *from, *to, 1, &region);
}

}  // namespace knotwork::gpu
