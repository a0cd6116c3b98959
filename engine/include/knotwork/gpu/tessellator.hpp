#pragma once

#include "knotwork/gpu/device.hpp"
#include "knotwork/mesh.hpp"

namespace knotwork::gpu {

/// Where attributes go within a vertex, in bytes, each a multiple of 4. Bytes between them are left alone.
struct VertexLayout {
    std::uint32_t stride = 24;
    std::optional<std::uint32_t> position = 0;  ///< Three floats, measured from the part's origin.
    std::optional<std::uint32_t> normal = 12;   ///< Three floats, of length 1, towards the front.
    std::optional<std::uint32_t> parameters{};  ///< Two floats: (u, v) on the face's surface.
};

/// The host's storage buffers, which are not owned. Offsets are in bytes, and multiples of 4.
struct MeshTarget {
    VkBuffer vertices = VK_NULL_HANDLE;  ///< With room for `vertex_count()` strides from the offset. Null skips them.
    VkDeviceSize vertex_offset = 0;
    VertexLayout layout{};
    VkBuffer indices = VK_NULL_HANDLE;  ///< With room for `index_count()` 32-bit indices. Null skips them.
    VkDeviceSize index_offset = 0;
    std::uint32_t base_vertex = 0;  ///< Added to every index.
};

/// One part's share of the vertices and indices. Draw it once for each of its instances.
struct PartRange {
    Range vertices{};
    Range indices{};  ///< Triangles, anticlockwise from the front. They count from the first vertex of all.
    glm::dvec3 origin{0};
};

/// Writes a model's mesh into the host's buffers, in a compute shader. It never submits, waits or reads back.
/// One thread at a time may use it. Destroy it only once what it recorded has finished.
class Tessellator {
public:
    /// Plans the mesh on the CPU. For faces that will be reshaped, set `MeshOptions::cells_per_span`.
    /// The model is not needed afterwards. Free curves and isocurves are left out.
    KNOTWORK_API Tessellator(const Device& device, const Model& model, const MeshOptions& options = {});
    KNOTWORK_API Tessellator(Tessellator&& other) noexcept;
    KNOTWORK_API Tessellator& operator=(Tessellator&& other) noexcept;
    KNOTWORK_API ~Tessellator();

    KNOTWORK_API std::uint32_t vertex_count() const;
    KNOTWORK_API std::uint32_t index_count() const;
    /// One for each part of the model.
    KNOTWORK_API std::span<const PartRange> parts() const;
    KNOTWORK_API std::span<const FaceFailure> failures() const;

    /// Returns the number to pass to `record`; the first is 0. Throws `Error` for a layout that cannot be written.
    KNOTWORK_API std::size_t add_target(const MeshTarget& target);

    /// Gives a face other control points or weights, on the same knots. The plan stays, so the mesh stays sealed,
    /// but it is within the tolerance only as far as the plan still suits the shape.
    KNOTWORK_API void reshape(std::size_t part, std::size_t face, const Surface& surface);

    /// Records the upload of what has changed and the work, outside any render pass. Submit all that is recorded, in
    /// order, to one queue. It changes the bound compute pipeline, descriptor set 0 and the push constants.
    /// The target is written by the compute stage: barriers before and after that are the host's.
    KNOTWORK_API void record(VkCommandBuffer commands, std::size_t target = 0);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace knotwork::gpu
