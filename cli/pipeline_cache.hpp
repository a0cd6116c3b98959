#pragma once

#include "knotwork/gpu/device.hpp"

// Built pipelines, kept between runs in the user's cache folder. A cache that cannot be used is only slower.
namespace knotwork::cli {

std::vector<std::byte> read_pipeline_cache();
void keep_pipeline_cache(const gpu::Device& device);

}  // namespace knotwork::cli
