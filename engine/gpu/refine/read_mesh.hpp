#pragma once

#include "cells/pages.hpp"

namespace knotwork::gpu {

/// A vertex as `tessellate_on` has the device write it.
struct WrittenVertex {
    glm::vec3 position;
    glm::vec3 normal;
    glm::vec2 uv;
    std::uint32_t face;
    std::uint32_t part;
};

/// Makes a part's mesh from its run of the device's triangles, which are in the order of its faces. Vertices that
/// cells repeat become one.
PartMesh read_part(const CellPart& plan, std::span<const WrittenVertex> vertices,
                   std::span<const glm::uvec3> triangles);

}  // namespace knotwork::gpu
