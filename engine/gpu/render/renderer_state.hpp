#pragma once

#include "gpu/render/render_pipelines.hpp"
#include "gpu/render/scene_buffers.hpp"

namespace knotwork::gpu {

struct Renderer::State {
    State(const Device& device, const RenderTarget& target, const RendererOptions& options);

    void show(Scene made);
    void build_pipelines(const Style& style);
    void prepare(VkCommandBuffer commands, const View& view, const Style& style);
    void draw(VkCommandBuffer commands);
    FrameStats stats(std::uint32_t frames_ago) const;

    std::shared_ptr<Context> context;
    RenderPipelines pipelines;
    std::shared_ptr<SceneBuffers> scene;
    std::shared_ptr<MeshBuffer> mesh;

private:
    /// What one frame in flight leaves behind.
    struct Slot {
        Buffer counters;
        FrameStats from_host{};
        bool timed = false;
        /// Kept alive until the slot is used again, which shows that the device is done with them.
        std::shared_ptr<SceneBuffers> scene{};
        std::shared_ptr<MeshBuffer> mesh{};
        std::array<Buffer, 2> staging{};
    };

    std::uint32_t slot_index(std::uint32_t frames_ago = 0) const {
        return static_cast<std::uint32_t>((frames_ - 1 - frames_ago) % slots_.size());
    }
    VkPipelineStageFlags drawing_stages() const;
    void write_visible(const View& view);
    void refine(VkCommandBuffer commands) const;
    void draw_faces(VkCommandBuffer commands, std::uint32_t variant, float pixels_back);

    std::vector<Slot> slots_;
    Timers timers_;
    std::uint64_t frames_ = 0;  ///< How many were prepared.
    Visible visible_;
    Style style_;
    VkRect2D area_{};
    shaders::FrameConstants cell_constants_{};
    shaders::FrameConstants line_constants_{};
};

}  // namespace knotwork::gpu
