#pragma once

#include <map>

#include "gpu/refine/passes.hpp"
#include "gpu/render/layers.hpp"

namespace knotwork::gpu {

/// A renderer's pipelines. Those that draw faces are built when a style first needs them.
class RenderPipelines {
public:
    RenderPipelines(const Context& context, RenderTarget wanted_target, const RendererOptions& options);

    /// One of `shaders::variant_*`.
    std::uint32_t variant_for(const Style& style) const;
    /// For refined cells, or for a ready-made mesh.
    const Owned<VkPipeline>& surface(std::uint32_t variant, bool for_mesh);
    const LayerPass& layer_pass();

    RenderTarget target;
    Pipeline kind;
    Passes passes;
    Owned<VkPipeline> lines;
    /// Tests swap this for the stage that writes down its results.
    Shader evaluation_stage = Shader::cell_tese;

private:
    GraphicsRecipe recipe(std::uint32_t variant, bool for_mesh) const;

    const Context& context_;
    std::vector<std::uint32_t> host_shader_;
    std::unique_ptr<LayerPass> layer_pass_;
    std::map<std::pair<std::uint32_t, bool>, Owned<VkPipeline>> surfaces_;
};

}  // namespace knotwork::gpu
