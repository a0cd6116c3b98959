#include <fmt/core.h>

#include <cmath>

#include "gpu/render/renderer_state.hpp"
#include "knotwork/error.hpp"

namespace knotwork::gpu {
namespace {

using Counters = std::array<std::uint32_t, shaders::counter_words>;
constexpr VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags transfer = VK_PIPELINE_STAGE_TRANSFER_BIT;

VkDeviceSize offset_of(std::uint32_t counter) {
    return sizeof(std::uint32_t) * counter;
}

Pipeline choose(const DeviceInfo& device, Pipeline wanted) {
    if (wanted == Pipeline::tessellation && !device.has_tessellation) {
        throw Error(ErrorCode::missing_feature,
                    fmt::format("{} has no tessellation shaders; use the compute pipeline", device.name));
    }
    return wanted != Pipeline::automatic ? wanted
           : device.has_tessellation     ? Pipeline::tessellation
                                         : Pipeline::compute;
}

VkShaderStageFlags stages_of(Pipeline pipeline) {
    return VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT |
           (pipeline == Pipeline::tessellation ? VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT : 0);
}

void check_frame(const View& view, const Style& style) {
    if (!(style.pixel_error > 0 && std::isfinite(style.pixel_error)))
        throw Error(ErrorCode::invalid_argument, "the pixel error must be positive");
    if (!(style.line_width > 0 && style.line_width <= 100))
        throw Error(ErrorCode::invalid_argument, "the line width must be above 0 and at most 100");
    if (view.size.x == 0 || view.size.y == 0) throw Error(ErrorCode::invalid_argument, "the view has no pixels");
    if (!std::isnormal(view.projection[0][0] * view.projection[1][1]))
        throw Error(ErrorCode::invalid_argument, "the projection has no scale");
}

}  // namespace

Renderer::State::State(const Device& device, const RenderTarget& wanted_target, Pipeline wanted_pipeline)
    : context(Context::of(device)),
      target(wanted_target),
      pipeline(choose(device.info(), wanted_pipeline)),
      layout(*context, 4, stages_of(pipeline), sizeof(shaders::FrameConstants)) {
    if (target.render_pass == VK_NULL_HANDLE || target.frames_in_flight == 0) {
        throw Error(ErrorCode::invalid_argument,
                    "a render target needs a render pass and at least one frame in flight");
    }
    const bool tessellates = pipeline == Pipeline::tessellation;
    select_cells = make_compute_pipeline(*context, layout, Shader::select_cells, {tessellates ? 1U : 0U});
    if (!tessellates) {
        allocate_cells = make_compute_pipeline(*context, layout, Shader::allocate_cells);
        refine_cells = make_compute_pipeline(*context, layout, Shader::refine_cells);
    }
    count_lines = make_compute_pipeline(*context, layout, Shader::refine_lines, {1});
    refine_lines = make_compute_pipeline(*context, layout, Shader::refine_lines, {0});
    lit = make_graphics_pipeline(*context, layout, target, surface_recipe(shaders::shading_lit));
    facing = make_graphics_pipeline(*context, layout, target, surface_recipe(shaders::shading_facing));
    if (context->handles.features.fillModeNonSolid == VK_TRUE)
        wire = make_graphics_pipeline(*context, layout, target, surface_recipe(shaders::shading_wire));
    lines = make_graphics_pipeline(*context, layout, target,
                                   {.stages = {{VK_SHADER_STAGE_VERTEX_BIT, Shader::line_vertex},
                                               {VK_SHADER_STAGE_FRAGMENT_BIT, Shader::line_fragment}},
                                    .overlay = true});
    for (std::uint32_t i = 0; i < target.frames_in_flight; ++i)
        slots.push_back({Buffer(*context, sizeof(Counters), Memory::readback)});
    scene = std::make_shared<SceneBuffers>(*context, layout, make_scene({}, {}), target.frames_in_flight, 0);
}

GraphicsRecipe Renderer::State::surface_recipe(std::uint32_t shading) const {
    GraphicsRecipe recipe{
        .stages = {{VK_SHADER_STAGE_FRAGMENT_BIT,
                    shading == shaders::shading_facing ? Shader::facing_fragment : Shader::surface_fragment}},
        .shading = shading,
        .wireframe = shading == shaders::shading_wire};
    if (pipeline == Pipeline::tessellation) {
        recipe.stages.insert(recipe.stages.end(),
                             {{VK_SHADER_STAGE_VERTEX_BIT, Shader::cell_vertex},
                              {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, Shader::cell_control},
                              {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, Shader::cell_evaluation}});

    } else {
        recipe.stages.emplace_back(VK_SHADER_STAGE_VERTEX_BIT, Shader::refined_vertex);
        recipe.vertex_stride = 4 * SceneBuffers::vertex_words;
        recipe.attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, 0}, {1, 0, VK_FORMAT_R32G32_UINT, 12}};
    }
    return recipe;
}

VkPipelineStageFlags Renderer::State::drawing_stages() const {
    return VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT |
           VK_PIPELINE_STAGE_VERTEX_SHADER_BIT |
           (pipeline == Pipeline::tessellation ? VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT : 0);
}

void Renderer::State::dispatch(VkCommandBuffer commands, const Owned<VkPipeline>& pass, std::uint32_t groups) const {
    context->vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, *pass);
    context->vk.vkCmdDispatch(commands, std::min(groups, shaders::dispatch_width),
                              (groups + shaders::dispatch_width - 1) / shaders::dispatch_width, 1);
    barrier(*context, commands, compute, compute | VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT);
}

void Renderer::State::refine(VkCommandBuffer commands) const {
    const SceneBuffers::Frame& frame = scene->frames[slot_index()];
    if (cell_constants_.cluster_count > 0) {
        frame.for_cells.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
        layout.push(commands, cell_constants_);
        dispatch(commands, select_cells, cell_constants_.cluster_count);
        for (const auto& [pass, counter] : {std::pair(*allocate_cells, shaders::count_item_dispatch),
                                            {*refine_cells, shaders::count_vertex_dispatch}}) {
            if (pass == VK_NULL_HANDLE) continue;
            context->vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pass);
            context->vk.vkCmdDispatchIndirect(commands, *scene->work, offset_of(counter));
            barrier(*context, commands, compute | VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
                    compute | VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT);
        }
    }
    if (line_constants_.cluster_count > 0) {
        frame.for_lines.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
        layout.push(commands, line_constants_);
        dispatch(commands, count_lines, line_constants_.cluster_count);
        dispatch(commands, refine_lines, line_constants_.cluster_count);
    }
}

void Renderer::State::prepare(VkCommandBuffer commands, const View& view, const Style& wanted_style) {
    check_frame(view, wanted_style);
    if (wanted_style.wireframe && *wire == VK_NULL_HANDLE)
        throw Error(ErrorCode::missing_feature, "a wireframe needs the device's fillModeNonSolid feature");
    style_ = wanted_style;
    cull(scene->scene, view, style_, scene->sizes.cells, visible_);
    ++frames;
    Slot& slot = slots[slot_index()];
    slot.scene = scene;
    slot.staging = std::exchange(scene->staging, Buffer());
    slot.coarsened = visible_.coarsened;

    std::byte* into = scene->frames[slot_index()].visible.mapped();
    for (const std::span<const glm::uvec4> words :
         {std::span(visible_.instances), std::span(visible_.cells), std::span(visible_.lines)}) {
        into = std::copy_n(std::as_bytes(words).data(), words.size_bytes(), into);
    }
    cell_constants_ = line_constants_ = frame_constants(view, style_);
    cell_constants_.first_cluster = end_of(visible_.instances);
    cell_constants_.cluster_count = end_of(visible_.cells);
    cell_constants_.away =
        std::ldexp(target.reversed_depth ? -1.0F : 1.0F, -static_cast<int>(context->limits.subPixelPrecisionBits));
    cell_constants_.capacity = scene->vertex_capacity;
    line_constants_.first_cluster = end_of(visible_.instances) + end_of(visible_.cells);
    line_constants_.cluster_count = end_of(visible_.lines);
    line_constants_.capacity = scene->segment_capacity;

    // Frames share the buffers that only the device touches, so each waits for the one before to be done with them.
    barrier(*context, commands, drawing_stages() | compute | transfer, transfer | compute);
    if (slot.staging.size() > 0) copy(*context, commands, slot.staging, scene->geometry, slot.staging.size());
    Counters start{};
    start[shaders::count_patch_draw] = shaders::patches_per_instance;
    for (const std::uint32_t one : {shaders::count_indexed_draw + 1, shaders::count_line_draw + 1,
                                    shaders::count_item_dispatch + 2, shaders::count_vertex_dispatch + 2}) {
        start[one] = 1;
    }
    context->vk.vkCmdUpdateBuffer(commands, *scene->work, 0, sizeof start, start.data());
    barrier(*context, commands, transfer, compute | VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT);
    refine(commands);
    barrier(*context, commands, compute | transfer, drawing_stages() | transfer);
    copy(*context, commands, scene->work, slot.counters, sizeof start);
    barrier(*context, commands, transfer, VK_PIPELINE_STAGE_HOST_BIT);
}

void Renderer::State::draw(VkCommandBuffer commands) const {
    if (frames == 0) throw Error(ErrorCode::invalid_argument, "a frame must be prepared before it is drawn");
    const Functions& vk = context->vk;
    const SceneBuffers& shown = *slots[slot_index()].scene;
    const SceneBuffers::Frame& frame = shown.frames[slot_index()];
    const glm::vec2 size = cell_constants_.viewport;
    const VkViewport viewport{0, 0, size.x, size.y, 0, 1};
    const VkRect2D scissor{{0, 0}, {static_cast<std::uint32_t>(size.x), static_cast<std::uint32_t>(size.y)}};
    vk.vkCmdSetViewport(commands, 0, 1, &viewport);
    vk.vkCmdSetScissor(commands, 0, 1, &scissor);

    const auto draw_cells = [&](const Owned<VkPipeline>& shading, float pixels_back) {
        if (cell_constants_.cluster_count == 0) return;
        vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, *shading);
        vk.vkCmdSetDepthBias(commands, 0, 0, std::copysign(pixels_back, cell_constants_.away));
        frame.for_cells.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
        layout.push(commands, cell_constants_);
        if (pipeline == Pipeline::tessellation) {
            vk.vkCmdDrawIndirect(commands, *shown.work, offset_of(shaders::count_patch_draw), 1, 0);
        } else {
            const VkDeviceSize vertices = shown.vertex_offset();
            vk.vkCmdBindVertexBuffers(commands, 0, 1, &*shown.output, &vertices);
            vk.vkCmdBindIndexBuffer(commands, *shown.output, 0, VK_INDEX_TYPE_UINT32);
            vk.vkCmdDrawIndexedIndirect(commands, *shown.work, offset_of(shaders::count_indexed_draw), 1, 0);
        }
    };
    // A line has one depth across its width, so a sloping surface steps back by what it rises over that width.
    const bool has_lines = line_constants_.cluster_count > 0;
    const float pixels_back = has_lines || style_.wireframe ? style_.line_width / 2 + 0.3F : 0;
    if (style_.faces) draw_cells(style_.shading == Shading::facing ? facing : lit, pixels_back);
    if (style_.wireframe) draw_cells(wire, 0);
    if (!has_lines) return;
    vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, *lines);
    vk.vkCmdSetDepthBias(commands, 0, 0, 0);
    frame.for_lines.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
    layout.push(commands, line_constants_);
    vk.vkCmdDrawIndirect(commands, *shown.work, offset_of(shaders::count_line_draw), 1, 0);
}

Renderer::Renderer(const Device& device, const RenderTarget& target, Pipeline pipeline)
    : state_(std::make_unique<State>(device, target, pipeline)) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

std::vector<FaceFailure> Renderer::set_model(const Model& model, const SceneOptions& options) {
    const std::uint32_t vertices = state_->pipeline == Pipeline::compute ? std::max(options.vertex_capacity, 1U) : 0;
    state_->scene = std::make_shared<SceneBuffers>(*state_->context, state_->layout, make_scene(model, options),
                                                   state_->target.frames_in_flight, vertices);
    return state_->scene->scene.failures;
}

void Renderer::prepare(VkCommandBuffer commands, const View& view, const Style& style) {
    state_->prepare(commands, view, style);
}

void Renderer::draw(VkCommandBuffer commands) {
    state_->draw(commands);
}

FrameStats Renderer::stats(std::uint32_t frames_ago) const {
    if (frames_ago >= state_->slots.size())
        throw Error(ErrorCode::invalid_argument, "statistics are kept only for the frames in flight");
    if (frames_ago >= state_->frames) return {};
    const State::Slot& slot = state_->slots[(state_->frames - 1 - frames_ago) % state_->slots.size()];
    Counters counters;
    std::memcpy(counters.data(), slot.counters.mapped(), sizeof counters);
    return {counters[shaders::count_triangles] + counters[shaders::count_indexed_draw] / 3,
            counters[shaders::count_line_draw] / 6, slot.coarsened || counters[shaders::count_coarsening] > 0};
}

Pipeline Renderer::pipeline() const {
    return state_->pipeline;
}

std::uint64_t Renderer::memory() const {
    return state_->scene->bytes();
}

}  // namespace knotwork::gpu
