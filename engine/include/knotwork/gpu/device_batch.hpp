#pragma once

#include <optional>

#include "knotwork/gpu/evaluator.hpp"

// Evaluation whose results stay on the device.
namespace knotwork::gpu {

/// Parameters in a storage buffer of the host's, which is not owned. Each is two floats (u, v), or for a curve one, in
/// the shape's own domain; those outside it are clamped. The offset and the stride are in bytes, and multiples of 4.
struct ParameterBuffer {
    VkBuffer buffer = VK_NULL_HANDLE;
    std::uint32_t count = 0;
    VkDeviceSize offset = 0;
    std::uint32_t stride = 8;
};

/// Where attributes go within a sample, in bytes, each a multiple of 4. Each is three floats, as in `Outputs`.
/// Bytes between them are left alone.
struct SampleLayout {
    std::uint32_t stride = 24;
    std::optional<std::uint32_t> position = 0;
    std::optional<std::uint32_t> normal = 12;
    std::optional<std::uint32_t> du{};
    std::optional<std::uint32_t> dv{};
};

/// A storage buffer of the host's, with room for `DeviceBatch::size()` strides from the offset. It is not owned.
struct SampleTarget {
    VkBuffer buffer = VK_NULL_HANDLE;
    VkDeviceSize offset = 0;
    SampleLayout layout{};
};

/// Jobs that are recorded into the host's command buffer. The device finds their spans, so recording costs the same
/// for any number of samples. It never submits, waits or reads back. Destroy it only once its work has finished.
class DeviceBatch {
public:
    /// Copies the jobs of `batch`, whose samples keep their places. It shares the evaluator's pipelines, so one thread
    /// at a time may use the two. Throws `Error` for a shape that is larger than one binding.
    KNOTWORK_API explicit DeviceBatch(ComputeEvaluator& evaluator, const Batch& batch = {});
    KNOTWORK_API DeviceBatch(DeviceBatch&& other) noexcept;
    KNOTWORK_API DeviceBatch& operator=(DeviceBatch&& other) noexcept;
    KNOTWORK_API ~DeviceBatch();

    /// As in `Batch`. The parameters are read each time that the recorded commands run. Throws `Error` once there is a
    /// target.
    KNOTWORK_API Range add_points(const PreparedSurface& surface, const ParameterBuffer& parameters,
                                  const glm::dvec3& origin = {});
    KNOTWORK_API Range add_curve(const PreparedCurve& curve, const ParameterBuffer& parameters,
                                 const glm::dvec3& origin = {});
    KNOTWORK_API std::size_t size() const;

    /// Returns the number to pass to `record`; the first is 0. Throws `Error` for a layout that cannot be written.
    KNOTWORK_API std::size_t add_target(const SampleTarget& target);

    /// Outside any render pass. Submit all that is recorded, in order, to one queue. It changes the bound compute
    /// pipeline, descriptor set 0 and the push constants. Parameters are read and the target is written by the compute
    /// stage: barriers before and after that are the host's.
    KNOTWORK_API void record(VkCommandBuffer commands, std::size_t target = 0);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace knotwork::gpu
