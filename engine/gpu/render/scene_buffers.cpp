#include "gpu/render/scene_buffers.hpp"

#include <fmt/core.h>

#include "knotwork/error.hpp"

namespace knotwork::gpu {
namespace {

/// A vertex, its owner, and two triangles.
constexpr std::size_t vertex_bytes = std::size_t{4} * (SceneBuffers::vertex_words + 1 + 6);
constexpr std::size_t segment_bytes = 32;
constexpr std::size_t spare_segments = 100'000;

Buffer make_buffer(const Context& context, std::size_t bytes, Memory kind, const char* contents) {
    if (bytes > context.limits.maxStorageBufferRange) {
        throw Error(ErrorCode::limit_exceeded,
                    fmt::format("the model's {} need {} MiB, and {} binds at most {} MiB", contents, (bytes >> 20U) + 1,
                                context.info.name, context.limits.maxStorageBufferRange >> 20U));
    }
    return {context, bytes, kind};
}

/// As much of `wanted` as is allowed, but never less than `needed`.
std::uint32_t capacity(std::size_t needed, std::size_t wanted, std::size_t allowed) {
    return static_cast<std::uint32_t>(std::min<std::size_t>(std::max(needed, std::min(wanted, allowed)), 0x3FFFFFFF));
}

}  // namespace

SceneBuffers::SceneBuffers(const Context& context, const Layout& layout, Scene made, std::uint32_t frame_count,
                           std::uint32_t vertices)
    : scene(std::move(made)), sizes(scene) {
    const std::size_t binding = context.limits.maxStorageBufferRange;
    const std::span<const glm::uvec4> words = scene.geometry;
    geometry = make_buffer(context, words.size_bytes(), Memory::device, "control points and cells");
    if (geometry.mapped() == nullptr) staging = Buffer(context, words.size_bytes(), Memory::upload);
    std::memcpy((geometry.mapped() != nullptr ? geometry : staging).mapped(), words.data(), words.size_bytes());
    scene.geometry = Words();

    constexpr std::size_t finest_cell = std::size_t{shaders::highest_level + 1} * (shaders::highest_level + 1);
    const std::size_t indexable =
        std::min<std::size_t>(binding / vertex_bytes, context.limits.maxDrawIndexedIndexValue);
    if (vertices > 0)
        vertex_capacity =
            capacity(4 * sizes.cells, std::min<std::size_t>(vertices, finest_cell * sizes.cells), indexable);
    if (vertex_capacity > context.limits.maxDrawIndexedIndexValue)
        throw Error(ErrorCode::limit_exceeded, "the model needs more vertices than the device can index");
    segment_capacity =
        capacity(sizes.lines, std::min(shaders::highest_level * sizes.lines, 2 * sizes.lines + spare_segments),
                 binding / segment_bytes);
    work = make_buffer(context, sizeof(std::uint32_t) * shaders::counter_words + item_bytes * (sizes.cells + 1),
                       Memory::device, "instances");
    output = make_buffer(context, vertex_bytes * vertex_capacity, Memory::device, "vertices");
    segments = make_buffer(context, segment_bytes * segment_capacity, Memory::device, "lines");
    for (std::uint32_t i = 0; i < frame_count; ++i) {
        Buffer visible = make_buffer(context, sizeof(glm::uvec4) * sizes.visible_words, Memory::upload, "instances");
        DescriptorSet for_cells(context, layout, {&geometry, &visible, &work, &output});
        DescriptorSet for_lines(context, layout, {&geometry, &visible, &work, &segments});
        frames.push_back({std::move(visible), std::move(for_cells), std::move(for_lines)});
    }
}

std::uint64_t SceneBuffers::bytes() const {
    return geometry.size() + work.size() + output.size() + segments.size() + frames.size() * frames[0].visible.size();
}

}  // namespace knotwork::gpu
