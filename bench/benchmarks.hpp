#pragma once

#include <string>
#include <vector>

#include "knotwork/gpu/device.hpp"

namespace knotwork::bench {

void register_evaluation(const gpu::Device& device);

/// The built-in scene, and each of `files`.
void register_drawing(const gpu::Device& device, const std::vector<std::string>& files);

}  // namespace knotwork::bench
