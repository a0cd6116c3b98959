#include "viewer/presenter.hpp"

#include <algorithm>
#include <utility>

#include "knotwork/error.hpp"

namespace knotwork::viewer {
namespace {

constexpr std::uint64_t for_ever = ~std::uint64_t{0};

void check(VkResult result, const char* action) {
    if (result >= VK_SUCCESS) return;
    throw Error(result == VK_ERROR_DEVICE_LOST ? ErrorCode::device_lost : ErrorCode::device_failure,
                std::string("Vulkan could not ") + action + ": error " + std::to_string(result));
}

}  // namespace

Presenter::Presenter(const gpu::Device& device, const Window& window) : owner_(device), handles_(owner_.handles()) {
#define KNOTWORK_LOAD(name) \
    name = reinterpret_cast<PFN_##name>(handles_.get_instance_proc_addr(handles_.instance, #name));
    KNOTWORK_PRESENTER_FUNCTIONS(KNOTWORK_LOAD)
#undef KNOTWORK_LOAD
    surface_ = window.make_surface(handles_.instance);
    VkBool32 supported = VK_FALSE;
    vkGetPhysicalDeviceSurfaceSupportKHR(handles_.physical_device, handles_.queue_family, surface_, &supported);
    if (supported == VK_FALSE) {
        vkDestroySurfaceKHR(handles_.instance, surface_, nullptr);
        throw Error(ErrorCode::missing_feature,
                    device.info().name + " cannot draw on this display; try another --device");
    }
    const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                       .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                       .queueFamilyIndex = handles_.queue_family};
    check(vkCreateCommandPool(handles_.device, &pool, nullptr, &pool_), "make a command pool");
    for (Frame& frame : frames_) {
        const VkCommandBufferAllocateInfo commands{
            .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
        check(vkAllocateCommandBuffers(handles_.device, &commands, &frame.commands), "make a command buffer");
        const VkFenceCreateInfo fence{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                      .flags = VK_FENCE_CREATE_SIGNALED_BIT};
        check(vkCreateFence(handles_.device, &fence, nullptr, &frame.finished), "make a fence");
        frame.acquired = make_semaphore();
    }
}

Presenter::~Presenter() {
    vkDeviceWaitIdle(handles_.device);
    vkDestroySwapchainKHR(handles_.device, swapchain_, nullptr);
    for (VkSemaphore semaphore : drawn_) vkDestroySemaphore(handles_.device, semaphore, nullptr);
    for (const Frame& frame : frames_) {
        vkDestroySemaphore(handles_.device, frame.acquired, nullptr);
        vkDestroyFence(handles_.device, frame.finished, nullptr);
    }
    vkDestroyCommandPool(handles_.device, pool_, nullptr);
    vkDestroySurfaceKHR(handles_.instance, surface_, nullptr);
}

VkSemaphore Presenter::make_semaphore() {
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    check(vkCreateSemaphore(handles_.device, &info, nullptr, &semaphore), "make a semaphore");
    return semaphore;
}

VkSurfaceFormatKHR Presenter::choose_format() const {
    std::uint32_t count = 0;
    check(vkGetPhysicalDeviceSurfaceFormatsKHR(handles_.physical_device, surface_, &count, nullptr),
          "list the window's formats");
    std::vector<VkSurfaceFormatKHR> formats(count);
    check(vkGetPhysicalDeviceSurfaceFormatsKHR(handles_.physical_device, surface_, &count, formats.data()),
          "list the window's formats");
    const auto srgb = std::find_if(formats.begin(), formats.end(), [](const VkSurfaceFormatKHR& each) {
        return each.format == VK_FORMAT_B8G8R8A8_SRGB || each.format == VK_FORMAT_R8G8B8A8_SRGB;
    });
    return srgb != formats.end() ? *srgb : formats.at(0);
}

glm::uvec2 Presenter::resize(glm::uvec2 wanted) {
    check(vkDeviceWaitIdle(handles_.device), "finish its frames");
    VkSurfaceCapabilitiesKHR can;
    check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(handles_.physical_device, surface_, &can), "measure the window");
    size_ = glm::clamp(wanted, {can.minImageExtent.width, can.minImageExtent.height},
                       {can.maxImageExtent.width, can.maxImageExtent.height});
    if (size_.x == 0 || size_.y == 0) return size_;
    const VkSurfaceFormatKHR format = choose_format();
    const VkSwapchainCreateInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface_,
        .minImageCount = std::min(std::max(can.minImageCount, 3U), can.maxImageCount == 0 ? ~0U : can.maxImageCount),
        .imageFormat = format.format,
        .imageColorSpace = format.colorSpace,
        .imageExtent = {size_.x, size_.y},
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        .preTransform = can.currentTransform,
        .compositeAlpha =
            static_cast<VkCompositeAlphaFlagBitsKHR>(can.supportedCompositeAlpha & -can.supportedCompositeAlpha),
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
        .clipped = VK_TRUE,
        .oldSwapchain = swapchain_};
    VkSwapchainKHR made = VK_NULL_HANDLE;
    check(vkCreateSwapchainKHR(handles_.device, &info, nullptr, &made), "make a swapchain");
    vkDestroySwapchainKHR(handles_.device, swapchain_, nullptr);
    swapchain_ = made;

    std::uint32_t count = 0;
    check(vkGetSwapchainImagesKHR(handles_.device, swapchain_, &count, nullptr), "list the swapchain");
    images_.resize(count);
    check(vkGetSwapchainImagesKHR(handles_.device, swapchain_, &count, images_.data()), "list the swapchain");
    while (drawn_.size() < count) drawn_.push_back(make_semaphore());
    return size_;
}

void Presenter::wait_for_oldest() {
    check(vkWaitForFences(handles_.device, 1, &frames_[next_].finished, VK_TRUE, for_ever), "finish a frame");
}

void Presenter::wait_for_all() {
    for (const Frame& frame : frames_)
        check(vkWaitForFences(handles_.device, 1, &frame.finished, VK_TRUE, for_ever), "finish a frame");
}

void Presenter::copy_to(VkCommandBuffer commands, VkImage picture, VkImage image) const {
    VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                 .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                 .newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                 .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                 .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                 .image = image,
                                 .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0,
                         nullptr, 1, &barrier);
    const VkImageSubresourceLayers colour{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkOffset3D far{static_cast<std::int32_t>(size_.x), static_cast<std::int32_t>(size_.y), 1};
    const VkImageBlit whole{colour, {{}, far}, colour, {{}, far}};
    vkCmdBlitImage(commands, picture, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, image, barrier.newLayout, 1, &whole,
                   VK_FILTER_NEAREST);
    barrier.srcAccessMask = std::exchange(barrier.dstAccessMask, 0);
    barrier.oldLayout = std::exchange(barrier.newLayout, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, 0, 0, nullptr,
                         0, nullptr, 1, &barrier);
}

bool Presenter::present(const std::function<VkImage(VkCommandBuffer)>& record) {
    const Frame& frame = frames_[next_];
    std::uint32_t index = 0;
    const VkResult acquired =
        vkAcquireNextImageKHR(handles_.device, swapchain_, for_ever, frame.acquired, VK_NULL_HANDLE, &index);
    if (acquired == VK_ERROR_OUT_OF_DATE_KHR) return false;
    check(acquired, "get the window's next image");

    const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                         .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    check(vkBeginCommandBuffer(frame.commands, &begin), "begin a frame");
    copy_to(frame.commands, record(frame.commands), images_[index]);
    check(vkEndCommandBuffer(frame.commands), "end a frame");
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkSubmitInfo submit{
        VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 1, &frame.acquired, &stage, 1, &frame.commands, 1, &drawn_[index]};
    check(vkResetFences(handles_.device, 1, &frame.finished), "reset a fence");
    check(vkQueueSubmit(handles_.queue, 1, &submit, frame.finished), "submit a frame");
    next_ = (next_ + 1) % frames_.size();

    const VkPresentInfoKHR show{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &drawn_[index], 1, &swapchain_, &index};
    const VkResult shown = vkQueuePresentKHR(handles_.queue, &show);
    if (shown != VK_ERROR_OUT_OF_DATE_KHR) check(shown, "show a frame");
    return shown == VK_SUCCESS;
}

}  // namespace knotwork::viewer
