#pragma once

#include "gpu/edits.hpp"
#include "gpu/pipelines.hpp"
#include "gpu/render/culling.hpp"

namespace knotwork::gpu {

/// A scene on the device, with all the memory that its frames will need.
struct SceneBuffers {
    /// Only the compute pipeline needs room for vertices.
    SceneBuffers(const Context& context, const Layout& layout, Scene made, std::uint32_t frames, bool with_vertices);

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
    FilledBuffer geometry;
    Edits edits;
    Buffer work;
    Buffer output;
    Buffer segments;
    std::vector<Frame> frames;
};

/// A ready-made mesh of a scene's model, as `shaders/mesh.vert` reads it: all indices, then all vertices.
struct MeshBuffer {
    MeshBuffer(const Context& context, const Scene& scene, const Mesh& mesh);

    FilledBuffer buffer;
    VkDeviceSize vertex_offset = 0;
    std::vector<Range> indices;  ///< For each part.
};

}  // namespace knotwork::gpu
