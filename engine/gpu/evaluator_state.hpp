#pragma once

#include "gpu/chunk.hpp"
#include "gpu/pipelines.hpp"
#include "knotwork/gpu/evaluator.hpp"

namespace knotwork::gpu {

struct ComputeEvaluator::State {
    explicit State(const Device& device);

    void run(Chunk& chunk, const Outputs& outputs);

    std::shared_ptr<Context> context;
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

    std::vector<Dispatch> plan_dispatches(Chunk& chunk, std::uint32_t wanted);
    VkPipeline pipeline_for(Shader shader, std::uint32_t wanted, Degrees degrees);
    void reserve(VkDeviceSize input_bytes, VkDeviceSize output_bytes);

    Layout layout_;
    Submitter submitter_;
    Timers timer_;
    std::map<std::tuple<Shader, std::uint32_t, Degrees>, Owned<VkPipeline>> pipelines_;
    Buffer input_;
    Buffer output_;
    Buffer upload_;
    Buffer readback_;
    std::optional<DescriptorSet> set_;
};

}  // namespace knotwork::gpu
