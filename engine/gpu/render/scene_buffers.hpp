#pragma once

#include "gpu/pipelines.hpp"
#include "gpu/render/culling.hpp"

namespace knotwork::gpu {

/// A scene on the device, with all the memory that its frames will need.
struct SceneBuffers {
    /// The words that `shaders/vertex_output.glsl` keeps for each vertex.
    static constexpr std::uint32_t vertex_words = 5;
    static constexpr VkDeviceSize item_bytes = 32;

    /// With `vertices` of 0, there is no room for the compute pipeline's output.
    SceneBuffers(const Context& context, const Layout& layout, Scene made, std::uint32_t frames,
                 std::uint32_t vertices);

    VkDeviceSize vertex_offset() const { return VkDeviceSize{4} * 6 * vertex_capacity; }
    std::uint64_t bytes() const;

    /// What the host writes for one frame in flight.
    struct Frame {
        Buffer visible;
        DescriptorSet for_cells;
        DescriptorSet for_lines;
    };

    Scene scene;
    SceneSizes sizes;
    std::uint32_t vertex_capacity = 0;
    std::uint32_t segment_capacity = 0;
    Buffer geometry;
    Buffer staging;  ///< Holds the geometry until the first frame has copied it, if the host cannot write it there.
    Buffer work;
    Buffer output;
    Buffer segments;
    std::vector<Frame> frames;
};

}  // namespace knotwork::gpu
