#pragma once

#include <string>
#include <vector>

#include "knotwork/camera.hpp"
#include "knotwork/gpu/device.hpp"
#include "knotwork/model.hpp"

namespace knotwork::bench {

/// The most heap memory that `work` held at once, beyond what was held before.
std::size_t peak_heap_of(const std::function<void()>& work);

/// What is held from malloc now, by anyone.
std::size_t heap_in_use();

/// Files of Bézier patches are meshed beside GLU.
void register_meshing(const std::vector<std::string>& files);
/// STEP and IGES files are read and meshed beside OpenCASCADE.
void register_reading(const std::vector<std::string>& files);
/// Rays and nearest points in STEP and IGES files, beside OpenCASCADE.
void register_queries(const std::vector<std::string>& files);
/// Shapes with many of one thing in one place, at two sizes.
void register_crowds();
void register_evaluation(const gpu::Device& device);

/// The tolerance at which a mesh of the model is within a pixel error in a view.
double tolerance_in(const View& view, const Model& model, double pixel_error);
/// The next view of a slow orbit: a quarter of a degree on, about the vertical through `centre`.
View turned(View view, const glm::dvec3& centre);

/// The built-in scene, and each of `files`.
void register_drawing(const gpu::Device& device, const std::vector<std::string>& files);

/// Each of `files` in ever more copies, and ever more trimmed faces under the lowest limits.
void register_assemblies(const gpu::Device& device, const std::vector<std::string>& files);

}  // namespace knotwork::bench
