#pragma once

#include <map>

#include "gpu/evaluate/chunk.hpp"
#include "gpu/pipelines.hpp"

namespace knotwork::gpu {

/// The pipelines of an evaluator and of its batches. Each is built when it is first wanted.
class Kernels {
public:
    explicit Kernels(const Device& device);

    /// For the evaluate_*.comp shaders. `wanted` has the bits of `shaders::output_*`.
    VkPipeline for_chunk(Shader shader, std::uint32_t wanted, Degrees degrees);
    /// For the sample_*.comp shaders.
    VkPipeline for_batch(Shader shader, Degrees degrees);

    std::shared_ptr<Context> context;
    Layout chunk_layout;
    Layout batch_layout;

private:
    std::map<std::tuple<Shader, std::uint32_t, Degrees>, Owned<VkPipeline>> built_;
};

}  // namespace knotwork::gpu
