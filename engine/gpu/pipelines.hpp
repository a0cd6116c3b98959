#pragma once

#include "gpu/resources.hpp"
#include "gpu/spirv.hpp"
#include "knotwork/gpu/renderer.hpp"

namespace knotwork::gpu {

/// One descriptor set of storage buffers, and push constants, all visible to `stages`.
class Layout {
public:
    Layout(const Context& context, std::uint32_t buffers, VkShaderStageFlags stages, std::uint32_t push_bytes);

    VkPipelineLayout pipeline_layout() const { return *layout_; }
    VkDescriptorSetLayout set_layout() const { return *set_layout_; }
    std::uint32_t buffers() const { return buffers_; }

    template <class Constants>
    void push(VkCommandBuffer commands, const Constants& constants) const {
        context_.vk.vkCmdPushConstants(commands, *layout_, stages_, 0, sizeof constants, &constants);
    }

private:
    const Context& context_;
    std::uint32_t buffers_;
    VkShaderStageFlags stages_;
    Owned<VkDescriptorSetLayout> set_layout_;
    Owned<VkPipelineLayout> layout_;
};

class DescriptorSet {
public:
    DescriptorSet(const Context& context, const Layout& layout, std::initializer_list<const Buffer*> buffers);

    void bind(VkCommandBuffer commands, VkPipelineBindPoint point) const;

private:
    const Context* context_;
    VkPipelineLayout layout_;
    Owned<VkDescriptorPool> pool_;
    VkDescriptorSet set_ = VK_NULL_HANDLE;
};

/// `constants` are the specialisation constants, from 0.
Owned<VkPipeline> make_compute_pipeline(const Context& context, const Layout& layout, Shader shader,
                                        std::initializer_list<std::uint32_t> constants = {});

struct GraphicsRecipe {
    std::vector<std::pair<VkShaderStageFlagBits, Shader>> stages;
    std::uint32_t vertex_stride = 0;
    std::vector<VkVertexInputAttributeDescription> attributes{};
    std::uint32_t shading = 0;  ///< Specialisation constant 0.
    bool wireframe = false;
    bool overlay = false;  ///< Blends, and leaves depth as it is.
};

/// Viewport, scissor and depth bias are dynamic.
Owned<VkPipeline> make_graphics_pipeline(const Context& context, const Layout& layout, const RenderTarget& target,
                                         const GraphicsRecipe& recipe);

}  // namespace knotwork::gpu
