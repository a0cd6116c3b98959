#pragma once

#include "cells/clusters.hpp"
#include "knotwork/gpu/renderer.hpp"

namespace knotwork::gpu {

class EditablePart;

struct SceneFace {
    std::uint32_t surface;
    Region domain;
};

struct ScenePart {
    glm::dvec3 origin{0};
    Sphere sphere{};
    /// Few, large cells are the cheapest from afar. Close up, the tessellator's highest level needs small ones.
    Clusters coarse{};
    Clusters fine{};  ///< None if the part is editable.
    Clusters lines{};
    std::vector<SceneFace> faces{};
    std::shared_ptr<EditablePart> editable{};
};

struct SceneInstance {
    std::uint32_t part;
    std::uint32_t colour;
    glm::dmat4 transform{1};  ///< From the part's origin.
    double stretch = 1;
    bool visible = true;
};

/// A model in the form that the renderer's shaders read, and what the host needs to cull it.
struct Scene {
    Words geometry{};
    std::vector<ScenePart> parts{};
    std::vector<SceneInstance> instances{};
    std::vector<FaceFailure> failures{};
    std::vector<FaceFailure> folded_faces{};
    std::uint32_t vertex_capacity = 0;

    void place(std::size_t instance, const glm::dmat4& transform);
};

}  // namespace knotwork::gpu
