// Recording one frame.
#include <algorithm>
#include <cmath>

#include "gpu/render/renderer_state.hpp"
#include "knotwork/error.hpp"

namespace knotwork::gpu {
namespace {

using Counters = std::array<std::uint32_t, shaders::counter_words>;
constexpr VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags indirect = VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT;
constexpr VkPipelineStageFlags transfer = VK_PIPELINE_STAGE_TRANSFER_BIT;

VkDeviceSize offset_of(std::uint32_t counter) {
    return sizeof(std::uint32_t) * counter;
}

void require(bool holds, const char* otherwise) {
    if (!holds) throw Error(ErrorCode::invalid_argument, otherwise);
}

void check_frame(const Scene& scene, const View& view, const Style& style) {
    require(style.pixel_error > 0 && std::isfinite(style.pixel_error), "the pixel error must be positive");
    require(style.line_width > 0 && style.line_width <= 100, "the line width must be above 0 and at most 100");
    require(style.curvature_range > 0, "the curvature's range must be positive");
    require(
        !style.section || (std::isnormal(glm::length(glm::dvec3(*style.section))) && std::isfinite(style.section->w)),
        "the section plane has no direction");
    require(view.size.x > 0 && view.size.y > 0, "the view has no pixels");
    require(std::isnormal(view.projection[0][0] * view.projection[1][1]), "the projection has no scale");
    if (const std::optional<Highlight>& marks = style.highlight) {
        require(marks->instance < scene.instances.size() &&
                    marks->face < scene.parts[scene.instances[marks->instance].part].faces.size(),
                "the highlighted face is not in the model");
    }
}

Counters starting_counters() {
    Counters start{};
    start[shaders::count_patch_draw] = shaders::patches_per_instance;
    for (const std::uint32_t one : {shaders::count_indexed_draw + 1, shaders::count_line_draw + 1,
                                    shaders::count_item_dispatch + 2, shaders::count_vertex_dispatch + 2})
        start[one] = 1;
    return start;
}

}  // namespace

Renderer::State::State(const Device& device, const RenderTarget& target, const RendererOptions& options)
    : context(Context::of(device)), pipelines(*context, target, options), timers_(*context, target.frames_in_flight) {
    for (std::uint32_t i = 0; i < target.frames_in_flight; ++i)
        slots_.push_back({Buffer(*context, sizeof(Counters), Memory::readback)});
    show({});
}

void Renderer::State::show(Scene made) {
    scene = std::make_shared<SceneBuffers>(*context, pipelines.layout, std::move(made),
                                           pipelines.target.frames_in_flight, pipelines.kind == Pipeline::compute);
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

void Renderer::State::write_visible(const View& view) {
    std::byte* into = scene->frames[slot_index()].visible.mapped();
    const auto write = [&](std::size_t at, std::span<const glm::uvec4> words) {
        std::ranges::copy(std::as_bytes(words), into + at * sizeof(glm::uvec4));
    };
    const std::span<const glm::uvec4> fixed = visible_.fixed;
    write(0, fixed.first(shaders::visible_instances));
    for (const std::uint32_t instance : visible_.shown) {
        const std::size_t at = shaders::visible_instances + std::size_t{shaders::instance_size} * instance;
        write(at, fixed.subspan(at, shaders::instance_size));
    }
    cell_constants_ = line_constants_ = frame_constants(view, style_);
    cell_constants_.first_cluster = end_of(visible_.fixed);
    cell_constants_.cluster_count = end_of(visible_.cells);
    cell_constants_.away = std::ldexp(pipelines.target.reversed_depth ? -1.0F : 1.0F,
                                      -static_cast<int>(context->limits.subPixelPrecisionBits));
    cell_constants_.capacity = scene->vertex_capacity;
    line_constants_.first_cluster = cell_constants_.first_cluster + cell_constants_.cluster_count;
    line_constants_.cluster_count = end_of(visible_.lines);
    line_constants_.capacity = scene->segment_capacity;
    write(cell_constants_.first_cluster, visible_.cells);
    write(line_constants_.first_cluster, visible_.lines);
    area_ = {{static_cast<std::int32_t>(view.corner.x), static_cast<std::int32_t>(view.corner.y)},
             {view.size.x, view.size.y}};
}

void Renderer::State::refine(VkCommandBuffer commands) const {
    const SceneBuffers::Frame& frame = scene->frames[slot_index()];
    const auto run = [&](const Owned<VkPipeline>& pass, std::uint32_t groups) {
        dispatch(*context, commands, *pass, groups);
        barrier(*context, commands, compute, compute | indirect);
    };
    if (cell_constants_.cluster_count > 0) {
        frame.for_cells.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
        pipelines.layout.push(commands, cell_constants_);
        run(pipelines.select_cells, cell_constants_.cluster_count);
        for (const auto& [pass, counter] : {std::pair(*pipelines.allocate_cells, shaders::count_item_dispatch),
                                            {*pipelines.refine_cells, shaders::count_vertex_dispatch}}) {
            if (pass == VK_NULL_HANDLE) continue;
            context->vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pass);
            context->vk.vkCmdDispatchIndirect(commands, *scene->work, offset_of(counter));
            barrier(*context, commands, compute | indirect, compute | indirect);
        }
    }
    if (line_constants_.cluster_count > 0) {
        frame.for_lines.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
        pipelines.layout.push(commands, line_constants_);
        run(pipelines.count_lines, line_constants_.cluster_count);
        run(pipelines.refine_lines, line_constants_.cluster_count);
    }
}

void Renderer::State::prepare(VkCommandBuffer commands, const View& view, const Style& style) {
    check_frame(scene->scene, view, style);
    build_pipelines(style);
    style_ = style;
    const bool has_faces = style.faces || style.wireframe;
    cull(scene->scene, view, style_, has_faces && !mesh ? scene->sizes.cells : 0, visible_);
    ++frames_;
    Slot& slot = slots_[slot_index()];
    slot.scene = scene;
    slot.mesh = mesh;
    slot.timed = false;
    slot.from_host = {.coarsened = visible_.coarsened};
    for (std::size_t i = 0; mesh && has_faces && i < visible_.shown.size(); ++i)
        slot.from_host.triangles += mesh->indices[scene->scene.instances[visible_.shown[i]].part].count / 3;
    write_visible(view);

    // Frames share the buffers that only the device touches, so each waits for the one before to be done with them.
    barrier(*context, commands, drawing_stages() | compute | transfer, transfer | compute);
    timers_.start(commands, slot_index(), VK_PIPELINE_STAGE_TRANSFER_BIT);
    slot.staging = {scene->geometry.record_upload(*context, commands),
                    mesh ? mesh->buffer.record_upload(*context, commands) : Buffer()};
    slot.from_host.reshaped_bytes = scene->edits.record(*context, commands, scene->geometry);
    const Counters start = starting_counters();
    context->vk.vkCmdUpdateBuffer(commands, *scene->work, 0, sizeof start, start.data());
    barrier(*context, commands, transfer, compute | indirect);
    refine(commands);
    barrier(*context, commands, compute | transfer, drawing_stages() | transfer);
    copy(*context, commands, scene->work, slot.counters, sizeof start);
    barrier(*context, commands, transfer, VK_PIPELINE_STAGE_HOST_BIT);
}

void Renderer::State::draw_faces(VkCommandBuffer commands, std::uint32_t variant, float pixels_back) {
    const Functions& vk = context->vk;
    const Slot& slot = slots_[slot_index()];
    const SceneBuffers& shown = *slot.scene;
    if (cell_constants_.cluster_count == 0 && !slot.mesh) return;
    vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, *pipelines.surface(variant, slot.mesh != nullptr));
    vk.vkCmdSetDepthBias(commands, 0, 0, std::copysign(pixels_back, cell_constants_.away));
    shown.frames[slot_index()].for_cells.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
    pipelines.layout.push(commands, cell_constants_);
    if (slot.mesh && !visible_.shown.empty()) {
        const std::array buffers{*slot.mesh->buffer, *shown.frames[slot_index()].visible};
        const std::array<VkDeviceSize, 2> offsets{slot.mesh->vertex_offset,
                                                  sizeof(glm::uvec4) * shaders::visible_instances};
        if (offsets[0] == 0) return;
        vk.vkCmdBindVertexBuffers(commands, 0, 2, buffers.data(), offsets.data());
        vk.vkCmdBindIndexBuffer(commands, buffers[0], 0, VK_INDEX_TYPE_UINT32);
        for (const std::uint32_t instance : visible_.shown) {
            const Range indices = slot.mesh->indices[shown.scene.instances[instance].part];
            vk.vkCmdDrawIndexed(commands, static_cast<std::uint32_t>(indices.count), 1,
                                static_cast<std::uint32_t>(indices.first), 0, instance);
        }
    } else if (!slot.mesh && pipelines.kind == Pipeline::tessellation) {
        vk.vkCmdDrawIndirect(commands, *shown.work, offset_of(shaders::count_patch_draw), 1, 0);
    } else if (!slot.mesh) {
        const VkDeviceSize vertices = shown.vertex_offset();
        vk.vkCmdBindVertexBuffers(commands, 0, 1, &*shown.output, &vertices);
        vk.vkCmdBindIndexBuffer(commands, *shown.output, 0, VK_INDEX_TYPE_UINT32);
        vk.vkCmdDrawIndexedIndirect(commands, *shown.work, offset_of(shaders::count_indexed_draw), 1, 0);
    }
}

void Renderer::State::draw(VkCommandBuffer commands) {
    require(frames_ > 0, "a frame must be prepared before it is drawn");
    const Functions& vk = context->vk;
    Slot& slot = slots_[slot_index()];
    const glm::vec2 corner(area_.offset.x, area_.offset.y);
    const VkViewport viewport{corner.x, corner.y, cell_constants_.viewport.x, cell_constants_.viewport.y, 0, 1};
    vk.vkCmdSetViewport(commands, 0, 1, &viewport);
    vk.vkCmdSetScissor(commands, 0, 1, &area_);

    // A line has one depth across its width, so a sloping surface steps back by what it rises over that width.
    const bool has_lines = line_constants_.cluster_count > 0;
    if (style_.faces)
        draw_faces(commands, pipelines.variant_for(style_),
                   has_lines || style_.wireframe ? style_.line_width / 2 + 0.3F : 0);
    if (style_.wireframe) draw_faces(commands, shaders::variant_wire, 0);
    if (has_lines) {
        vk.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, *pipelines.lines);
        vk.vkCmdSetDepthBias(commands, 0, 0, 0);
        slot.scene->frames[slot_index()].for_lines.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
        pipelines.layout.push(commands, line_constants_);
        vk.vkCmdDrawIndirect(commands, *slot.scene->work, offset_of(shaders::count_line_draw), 1, 0);
    }
    if (!std::exchange(slot.timed, true)) timers_.stop(commands, slot_index(), VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT);
}

FrameStats Renderer::State::stats(std::uint32_t frames_ago) const {
    require(frames_ago < slots_.size(), "statistics are kept only for the frames in flight");
    if (frames_ago >= frames_) return {};
    const Slot& slot = slots_[slot_index(frames_ago)];
    Counters counters;
    std::memcpy(counters.data(), slot.counters.mapped(), sizeof counters);
    FrameStats stats = slot.from_host;
    stats.triangles += counters[shaders::count_triangles] + counters[shaders::count_indexed_draw] / 3;
    stats.line_segments = counters[shaders::count_line_draw] / 6;
    stats.coarsened = stats.coarsened || counters[shaders::count_coarsening] > 0;
    stats.seconds = slot.timed ? timers_.seconds(slot_index(frames_ago)) : 0;
    return stats;
}

}  // namespace knotwork::gpu
