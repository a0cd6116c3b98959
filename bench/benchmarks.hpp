#pragma once

#include <string>
#include <vector>

#include "knotwork/gpu/device.hpp"

namespace knotwork::bench {

/// The most heap memory that `work` held at once, beyond what was held before.
std::size_t peak_heap_of(const std::function<void()>& work);

/// What is held from malloc now, by anyone.
std::size_t heap_in_use();

/// Files of Bézier patches are meshed beside GLU.
void register_meshing(const std::vector<std::string>& files);
/// STEP and IGES files are read and meshed beside OpenCASCADE.
void register_reading(const std::vector<std::string>& files);
void register_evaluation(const gpu::Device& device);

/// The built-in scene, and each of `files`.
void register_drawing(const gpu::Device& device, const std::vector<std::string>& files);

/// Each of `files` in ever more copies, and ever more trimmed faces under the lowest limits.
void register_assemblies(const gpu::Device& device, const std::vector<std::string>& files);

}  // namespace knotwork::bench
