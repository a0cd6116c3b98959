#pragma once

#include <optional>

#include "gpu/render/scene_buffers.hpp"

namespace knotwork::gpu {

struct Renderer::State {
    State(const Device& device, const RenderTarget& wanted_target, Pipeline wanted_pipeline);

    void prepare(VkCommandBuffer commands, const View& view, const Style& wanted_style);
    void draw(VkCommandBuffer commands) const;
    GraphicsRecipe surface_recipe(std::uint32_t shading) const;

    /// What one frame in flight leaves behind.
    struct Slot {
        Buffer counters;
        bool coarsened = false;
        /// Kept alive until the slot is used again, which shows that the device is done with them.
        std::shared_ptr<SceneBuffers> scene{};
        Buffer staging{};
    };

    std::shared_ptr<Context> context;
    RenderTarget target;
    Pipeline pipeline;
    Layout layout;
    Owned<VkPipeline> select_cells, allocate_cells, refine_cells, count_lines, refine_lines;
    Owned<VkPipeline> lit, facing, wire, lines;
    std::shared_ptr<SceneBuffers> scene;
    std::vector<Slot> slots;
    std::uint64_t frames = 0;  ///< How many were prepared.

private:
    std::size_t slot_index() const { return (frames - 1) % slots.size(); }
    VkPipelineStageFlags drawing_stages() const;
    void dispatch(VkCommandBuffer commands, const Owned<VkPipeline>& pass, std::uint32_t groups) const;
    void refine(VkCommandBuffer commands) const;

    Visible visible_;
    Style style_;
    shaders::FrameConstants cell_constants_{};
    shaders::FrameConstants line_constants_{};
};

}  // namespace knotwork::gpu
