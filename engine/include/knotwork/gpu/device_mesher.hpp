#pragma once

#include "knotwork/camera.hpp"
#include "knotwork/gpu/tessellator.hpp"

// Meshes that the device makes by itself. The host plans a model's coarse cells once; after that, its time does not
// depend on the tolerance.
namespace knotwork::gpu {

/// What the device writes beside a mesh.
struct MeshCounts {
    VkDrawIndexedIndirectCommand draw;  ///< Of no indices unless the mesh `fits`.
    std::uint32_t vertices;             ///< The room that the mesh needs, whether or not it fits.
    std::uint32_t indices;              ///< The draw has a few less if rounding collapsed some triangles.
    VkBool32 fits;                      ///< If it does not, the buffers of vertices and indices are left as they were.
    /// An estimate of the greatest distance from the model, in its units, without the model's own gaps.
    float error;
    VkBool32 past_precision;  ///< Whether a step of float32 is more than the tolerance or the pixel error.
};

/// The host's storage buffers, which are not owned. They may be larger than one binding.
struct DeviceMeshTarget {
    /// A null buffer is skipped, so a target with neither only counts. Here `VertexLayout::position` is measured from
    /// `DeviceMesher::origin`, and `VertexLayout::parameters` run from 0 to 1 over the surface's domain.
    MeshTarget mesh{};
    std::uint32_t vertex_capacity = 0;
    std::uint32_t index_capacity = 0;
    VkBuffer counts = VK_NULL_HANDLE;  ///< With room for a `MeshCounts` from the offset.
    VkDeviceSize counts_offset = 0;
    /// Where a vertex takes two more attributes, each a 32-bit index: in `Part::faces` and in `Model::instances`.
    std::optional<std::uint32_t> face{};
    std::optional<std::uint32_t> instance{};
};

struct DeviceMesherOptions {
    double angle = 30;  ///< As in `MeshOptions`.
    int threads = 0;    ///< The most to plan with; 0 means all.
    Progress progress{};
};

/// Writes one indexed mesh of all of a model's instances, anticlockwise from the front. Each cell has vertices of its
/// own, and where cells meet, their positions are the same bit for bit. Free curves are left out.
/// It never submits, waits or reads back. One thread at a time may use it. Destroy it only once its work has finished.
class DeviceMesher {
public:
    /// Plans the cells on the CPU. The model is not needed afterwards. Throws `Error` for a bad model.
    KNOTWORK_API DeviceMesher(const Device& device, const Model& model, const DeviceMesherOptions& options = {});
    KNOTWORK_API DeviceMesher(DeviceMesher&& other) noexcept;
    KNOTWORK_API DeviceMesher& operator=(DeviceMesher&& other) noexcept;
    KNOTWORK_API ~DeviceMesher();

    /// Add this to every position. It is the middle of the model.
    KNOTWORK_API glm::dvec3 origin() const;
    KNOTWORK_API std::span<const FaceFailure> failures() const;

    /// Returns the number to pass to `record`; the first is 0. Throws `Error` for a layout that cannot be written.
    KNOTWORK_API std::size_t add_target(const DeviceMeshTarget& target);

    /// Records the making of a mesh within `tolerance`, in model units, outside any render pass. Submit all that is
    /// recorded, in order, to one queue. It changes the bound compute pipeline, descriptor set 0 and the push
    /// constants. The target is written by the compute stage: barriers before and after that are the host's.
    KNOTWORK_API void record(VkCommandBuffer commands, double tolerance, std::size_t target = 0);
    /// The same, within `pixel_error` pixels in a view. What is off screen stays, as fine as its distance calls for,
    /// so the mesh is still sealed and can cast shadows.
    KNOTWORK_API void record(VkCommandBuffer commands, const View& view, float pixel_error, std::size_t target = 0);

    struct State;

private:
    friend knotwork::detail::Access;
    std::unique_ptr<State> state_;
};

struct DeviceMesh {
    Mesh mesh{};
    double host_seconds = 0;    ///< Planning and recording, without starting the device's pipelines or waiting.
    double device_seconds = 0;  ///< Making the mesh, without transfers; 0 if the device has no timer.
};

/// As `tessellate`, with the triangles made on the device and read back. It submits, and waits. The mesh's errors are
/// the device's estimates, which `verify` can prove. Throws `Error` if `max_edge` or `cells_per_span` is set.
KNOTWORK_API DeviceMesh tessellate_on(const Device& device, const Model& model, const MeshOptions& options = {});

}  // namespace knotwork::gpu
