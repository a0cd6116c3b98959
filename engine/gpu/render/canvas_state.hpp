#pragma once

#include "gpu/resources.hpp"
#include "knotwork/gpu/canvas.hpp"

namespace knotwork::gpu {

struct Canvas::State {
    struct Attachment {
        Owned<VkDeviceMemory> memory;
        Owned<VkImage> image;
        Owned<VkImageView> view;
    };

    State(const Device& device, glm::uvec2 wanted_size, const CanvasOptions& options);

    /// Records the render pass around whatever `draw` records.
    void record_pass(VkCommandBuffer commands, const Colour& clear_to, const std::function<void()>& draw);

    std::shared_ptr<Context> context;
    glm::uvec2 size;
    Colour background;
    VkSampleCountFlagBits samples;
    /// Colour and depth, and when multisampled, the resolved colour.
    std::vector<Attachment> attachments;
    Owned<VkRenderPass> render_pass;
    Owned<VkFramebuffer> framebuffer;
    Submitter submitter;
    bool drawn = false;

    VkImage picture() const { return *attachments[attachments.size() == 3 ? 2 : 0].image; }
};

}  // namespace knotwork::gpu
