// Recording one frame.
#include <algorithm>
#include <cmath>

#include "gpu/render/renderer_state.hpp"
#include "gpu/render/view_head.hpp"
#include "knotwork/error.hpp"

namespace knotwork::gpu {
namespace {

constexpr VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags indirect = VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT;
constexpr VkPipelineStageFlags transfer = VK_PIPELINE_STAGE_TRANSFER_BIT;

void require(bool holds, const char* otherwise) {
    if (!holds) throw Error(ErrorCode::invalid_argument, otherwise);
}

void check_frame(const Scene& scene, const Style& style) {
    require(style.line_width > 0 && style.line_width <= 100, "the line width must be above 0 and at most 100");
    require(style.curvature_range > 0, "the curvature's range must be positive");
    require(
        !style.section || (std::isnormal(glm::length(glm::dvec3(*style.section))) && std::isfinite(style.section->w)),
        "the section plane has no direction");
    if (const std::optional<Highlight>& marks = style.highlight) {
        require(marks->instance < scene.instances.size() &&
                    marks->face < scene.parts[scene.instances[marks->instance].part].faces.size(),
                "the highlighted face is not in the model");
    }
}

}  // namespace

Renderer::State::State(const Device& device, const RenderTarget& target, const RendererOptions& options)
    : context(Context::of(device)), pipelines(*context, target, options), timers_(*context, target.frames_in_flight) {
    for (std::uint32_t i = 0; i < target.frames_in_flight; ++i)
        slots_.push_back({Buffer(*context, sizeof(ViewHead), Memory::readback)});
    show({});
}

void Renderer::State::show(Scene made) {
    scene = std::make_shared<SceneBuffers>(*context, pipelines.passes, std::move(made));
    mesh.reset();
}

void Renderer::State::build_pipelines(const Style& style) {
    if (style.faces) pipelines.surface(pipelines.variant_for(style), mesh != nullptr);
    if (style.wireframe) pipelines.surface(shaders::variant_wire, mesh != nullptr);
}

VkPipelineStageFlags Renderer::State::drawing_stages() const {
    return indirect | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT | VK_PIPELINE_STAGE_VERTEX_SHADER_BIT |
           VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT |
           (pipelines.kind == Pipeline::tessellation ? VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT : 0);
}

void Renderer::State::refine(VkCommandBuffer commands) const {
    const Passes& passes = pipelines.passes;
    for (std::size_t s = 0; s < scene->outputs.size(); ++s) {
        const auto run = [&](const Owned<VkPipeline>& pass, std::uint32_t list, const SceneBuffers::Output& output) {
            scene->model.record_pass(commands, pass, scene->model.sections()[s], list, output.set, constants_);
        };
        const SceneBuffers::Outputs& outputs = scene->outputs[s];
        if (has_cells() && pipelines.kind == Pipeline::tessellation) {
            run(passes.patches, shaders::list_placements, outputs.vertices);
        } else if (has_cells()) {
            run(passes.vertices, shaders::list_slots, outputs.vertices);
            run(passes.triangles, shaders::list_slots, outputs.indices);
        }
        if (has_lines()) run(passes.lines, shaders::list_placements, outputs.segments);
    }
}

void Renderer::State::prepare(VkCommandBuffer commands, const View& view, const Style& style) {
    shaders::FrameConstants constants = constants_for(view, style.pixel_error);
    check_frame(scene->scene, style);
    build_pipelines(style);
    constants.line_width = style.line_width;
    constants.away = std::ldexp(pipelines.target.reversed_depth ? -1.0F : 1.0F,
                                -static_cast<int>(context->limits.subPixelPrecisionBits));
    constants.wanted = wanted_by(style) & (scene->line_kinds | shaders::wants_exact_cells | shaders::wants_backs |
                                           (mesh ? 0 : shaders::wants_cells));
    constants_ = constants;
    style_ = style;
    area_ = {{static_cast<std::int32_t>(view.corner.x), static_cast<std::int32_t>(view.corner.y)},
             {view.size.x, view.size.y}};
    ++frames_;
    Slot& slot = slots_[slot_index()];
    slot.scene = scene;
    slot.mesh = mesh;
    slot.timed = false;
    slot.from_host = {};
    mesh_instances_.clear();
    if (mesh && (style.faces || style.wireframe)) mesh_instances_ = instances_in_view(scene->scene, view);
    for (const std::uint32_t instance : mesh_instances_) {
        for (const MeshBuffer::Run& run : mesh->runs[scene->scene.instances[instance].part])
            slot.from_host.triangles += run.indices.count / 3;
    }

    // Frames share the buffers that only the device touches, so each waits for the one before to be done with them.
    barrier(*context, commands, drawing_stages() | compute | transfer, transfer | compute);
    timers_.start(commands, slot_index(), VK_PIPELINE_STAGE_TRANSFER_BIT);
    DeviceModel::Uploads uploads = scene->model.record_uploads(commands);
    slot.staging = std::move(uploads.staging);
    slot.from_host.reshaped_bytes = uploads.edited_bytes;
    if (mesh) slot.staging.push_back(mesh->buffer.record_upload(*context, commands));
    scene->model.record_selection(commands, view_head(scene->scene, view, style), view.view, constants_);
    refine(commands);
    barrier(*context, commands, compute | transfer, drawing_stages() | transfer);
    copy(*context, commands, scene->model.view(), slot.report, sizeof(ViewHead));
    barrier(*context, commands, transfer, VK_PIPELINE_STAGE_HOST_BIT);
}

void Renderer::State::draw_mesh(VkCommandBuffer commands) const {
    const Functions& vk = context->vk;
    const Slot& slot = slots_[slot_index()];
    const std::array buffers{*slot.mesh->buffer, *slot.scene->model.view()};
    const std::array<VkDeviceSize, 2> offsets{slot.mesh->vertex_offset, sizeof(glm::uvec4) * shaders::view_instances};
    if (offsets[0] == 0 || mesh_instances_.empty()) return;
    vk.vkCmdBindVertexBuffers(commands, 0, 2, buffers.data(), offsets.data());
    vk.vkCmdBindIndexBuffer(commands, buffers[0], 0, VK_INDEX_TYPE_UINT32);
    std::optional<std::size_t> bound;
    for (const std::uint32_t instance : mesh_instances_) {
        for (const MeshBuffer::Run& run : slot.mesh->runs[slot.scene->scene.instances[instance].part]) {
            if (std::exchange(bound, run.section) != run.section)
                slot.scene->outputs[run.section].vertices.set.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
            vk.vkCmdDrawIndexed(commands, static_cast<std::uint32_t>(run.indices.count), 1,
                                static_cast<std::uint32_t>(run.indices.first), 0, instance);
        }
    }
}

void Renderer::State::draw_faces(VkCommandBuffer commands, std::uint32_t variant, float pixels_back) {
    const Functions& vk = context->vk;
    const Slot& slot = slots_[slot_index()];
    vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, *pipelines.surface(variant, slot.mesh != nullptr));
    vk.vkCmdSetDepthBias(commands, 0, 0, std::copysign(pixels_back, constants_.away));
    if (slot.mesh) return draw_mesh(commands);
    for (std::size_t s = 0; s < slot.scene->outputs.size(); ++s) {
        const SceneBuffers::Outputs& outputs = slot.scene->outputs[s];
        const Buffer& work = slot.scene->model.sections()[s].work;
        outputs.vertices.set.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
        if (pipelines.kind == Pipeline::tessellation) {
            vk.vkCmdDrawIndirect(commands, *work, offsetof(shaders::WorkHead, patch_draw), 1, 0);
        } else {
            const VkDeviceSize start = 0;
            vk.vkCmdBindVertexBuffers(commands, 0, 1, &*outputs.vertices.buffer, &start);
            vk.vkCmdBindIndexBuffer(commands, *outputs.indices.buffer, 0, VK_INDEX_TYPE_UINT32);
            vk.vkCmdDrawIndexedIndirect(commands, *work, offsetof(shaders::WorkHead, indexed_draw), 1, 0);
        }
    }
}

/// About its middle, with the projection changed to suit, so that the picture stays as it is.
void Renderer::State::set_viewport(VkCommandBuffer commands, float scale) const {
    const glm::vec2 size = scale * constants_.viewport;
    const glm::vec2 corner = glm::vec2(area_.offset.x, area_.offset.y) - (size - constants_.viewport) / 2.0F;
    const VkViewport viewport{corner.x, corner.y, size.x, size.y, 0, 1};
    context->vk.vkCmdSetViewport(commands, 0, 1, &viewport);
    shaders::FrameConstants scaled = constants_;
    for (int column = 0; column < 4; ++column) scaled.projection[column] /= glm::vec4(scale, scale, 1, 1);
    pipelines.passes.layout.push(commands, scaled);
}

void Renderer::State::draw(VkCommandBuffer commands) {
    require(frames_ > 0, "a frame must be prepared before it is drawn");
    const Functions& vk = context->vk;
    Slot& slot = slots_[slot_index()];
    vk.vkCmdSetScissor(commands, 0, 1, &area_);
    // SwiftShader has no guard band, and can lose a sliver that it clips. A viewport beyond the scissor gives it one.
    const VkPhysicalDeviceLimits& limits = context->limits;
    const glm::vec2 far_corner = glm::vec2(area_.offset.x, area_.offset.y) + 2.0F * constants_.viewport;
    const auto widest = static_cast<float>(std::min(limits.maxViewportDimensions[0], limits.maxViewportDimensions[1]));
    const bool widened = limits.subPixelPrecisionBits < 8 && std::max(far_corner.x, far_corner.y) <= widest;
    set_viewport(commands, widened ? 2 : 1);

    // A line has one depth across its width, so a sloping surface steps back by what it rises over that width.
    if (style_.faces)
        draw_faces(commands, pipelines.variant_for(style_),
                   has_lines() || style_.wireframe ? style_.line_width / 2 + 0.3F : 0);
    if (style_.wireframe) draw_faces(commands, shaders::variant_wire, 0);
    if (widened) set_viewport(commands, 1);
    if (has_lines()) {
        vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, *pipelines.lines);
        vk.vkCmdSetDepthBias(commands, 0, 0, 0);
        for (std::size_t s = 0; s < slot.scene->outputs.size(); ++s) {
            slot.scene->outputs[s].segments.set.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
            vk.vkCmdDrawIndirect(commands, *slot.scene->model.sections()[s].work,
                                 offsetof(shaders::WorkHead, line_draw), 1, 0);
        }
    }
    if (!std::exchange(slot.timed, true)) timers_.stop(commands, slot_index(), VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT);
}

FrameStats Renderer::State::stats(std::uint32_t frames_ago) const {
    require(frames_ago < slots_.size(), "statistics are kept only for the frames in flight");
    if (frames_ago >= frames_) return {};
    const Slot& slot = slots_[slot_index(frames_ago)];
    ViewHead report;
    std::memcpy(report.data(), slot.report.mapped(), sizeof report);
    FrameStats stats = slot.from_host;
    stats.triangles += report[shaders::view_totals].y;
    stats.line_segments = report[shaders::view_totals].z;
    const glm::uvec4 misfits = report[shaders::view_misfits];
    stats.coarsened = ((misfits.x | misfits.y | misfits.z) & 1U) != 0;
    stats.past_precision = misfits.w != 0;
    stats.seconds = slot.timed ? timers_.seconds(slot_index(frames_ago)) : 0;
    return stats;
}

}  // namespace knotwork::gpu
