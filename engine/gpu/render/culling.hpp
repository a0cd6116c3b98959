#pragma once

#include "gpu/render/scene.hpp"
#include "shaders/shared.h"

namespace knotwork::gpu {

/// The most that any frame of a scene needs room for.
struct SceneSizes {
    explicit SceneSizes(const Scene& scene);

    std::size_t visible_words;
    /// Enough for every instance's coarse cells, and for fine ones on those near the eye.
    std::size_t cells = 0;
    std::size_t lines = 0;
};

/// The instances and clusters that may be on screen, as `shaders/scene.glsl` reads them.
struct Visible {
    /// The head and every instance have a fixed place here, though only those in `shown` are written.
    Words fixed{};
    std::vector<std::uint32_t> shown{};
    Words cells{};
    Words lines{};
    /// Whether an instance had to keep its coarse cells for lack of room, and so misses the pixel error.
    bool coarsened = false;
};

shaders::FrameConstants frame_constants(const View& view, const Style& style);

/// Refills `visible`, which keeps its memory from frame to frame. With a `cell_capacity` of 0, it lists no cells.
void cull(const Scene& scene, const View& view, const Style& style, std::size_t cell_capacity, Visible& visible);

}  // namespace knotwork::gpu
