#pragma once

#include "gpu/evaluate/kernels.hpp"
#include "knotwork/gpu/evaluator.hpp"

namespace knotwork::gpu {

struct ComputeEvaluator::State {
    explicit State(const Device& device);

    void run(const knotwork::detail::BatchData& batch, const Outputs& outputs);

    std::shared_ptr<Kernels> kernels;
    /// Tests lower these, to reach every path with small jobs.
    ChunkLimits limits;
    /// Benchmarks swap this for the kernel that only stores.
    Shader grid_shader = Shader::evaluate_grid_comp;
    double kernel_seconds = 0;

private:
    struct Dispatch {
        VkPipeline pipeline;
        std::uint32_t first_record;
        std::uint32_t record_count;
        std::uint32_t groups;
    };

    /// What one chunk in flight needs.
    struct Lane {
        explicit Lane(const Context& context) : submitter(context), timer(context, 1) {}

        Submitter submitter;
        Timers timer;
        Buffer input, output, upload, readback;
        std::optional<DescriptorSet> set;
        std::vector<std::span<glm::vec3>> awaited;  ///< Where its results go. Empty unless it is in flight.
    };

    std::vector<Dispatch> plan_dispatches(Chunk& chunk, std::uint32_t wanted) const;
    void reserve(Lane& lane, VkDeviceSize input_bytes, VkDeviceSize output_bytes) const;
    void submit(Lane& lane, Chunk& chunk, const Outputs& outputs) const;
    void collect(Lane& lane);

    /// While the device works on one, the host empties and refills the other.
    std::array<std::optional<Lane>, 2> lanes_;
};

}  // namespace knotwork::gpu
