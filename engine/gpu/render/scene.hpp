#pragma once

#include <array>

#include "gpu/words.hpp"
#include "knotwork/gpu/renderer.hpp"

namespace knotwork::gpu {

struct Sphere {
    glm::vec3 centre{0};
    float radius = 0;
};

/// Up to a work group of cells or of lines that lie close together.
struct Cluster {
    Sphere sphere;
    std::uint32_t first;
    std::uint32_t count;
    float error;         ///< The greatest that one step would leave.
    std::uint32_t kind;  ///< Of its lines.
};

struct Clusters {
    std::vector<Cluster> list{};
    std::size_t members = 0;
};

struct ScenePart {
    glm::dvec3 origin{0};
    Sphere sphere{};
    /// Few, large cells are the cheapest from afar. Close up, the tessellator's highest level needs small ones.
    Clusters coarse{};
    Clusters fine{};
    Clusters lines{};
};

struct SceneInstance {
    std::uint32_t part;
    glm::dmat4 transform;  ///< From the part's origin.
    std::uint32_t colour;
    double stretch;
};

/// A model in the form that the renderer's shaders read, and what the host needs to cull it.
struct Scene {
    Words geometry{};
    std::vector<ScenePart> parts{};
    std::vector<SceneInstance> instances{};
    std::vector<FaceFailure> failures{};
};

Scene make_scene(const Model& model, const SceneOptions& options);

}  // namespace knotwork::gpu
