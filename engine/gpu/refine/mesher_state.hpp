#pragma once

#include "gpu/refine/mesh_writer.hpp"

namespace knotwork::gpu {

struct DeviceMesher::State {
    State(const Device& device, const Model& model, const DeviceMesherOptions& options);

    /// Tests call this again, with smaller pages.
    void store(const Model& model, const DeviceMesherOptions& options, std::size_t page_size);

    std::shared_ptr<Context> context;
    Passes passes;
    Box box;
    std::vector<FaceFailure> failures;
    std::unique_ptr<MeshWriter> writer;
};

/// The plan that the device refines into meshes. Advances `meter` by 0.9 in all.
std::vector<CellPart> plan_for_meshing(const Model& model, const MeshOptions& options, ProgressMeter& meter);

std::vector<FaceFailure> failures_of(std::span<const CellPart> plan);

}  // namespace knotwork::gpu
