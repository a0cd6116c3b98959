#pragma once

#include "knotwork/gpu/renderer.hpp"

namespace knotwork::viewer {

struct ViewerOptions {
    std::string title = "Knotwork";
    gpu::DeviceOptions device{};
    gpu::Pipeline pipeline = gpu::Pipeline::automatic;
    glm::uvec2 size{1280, 720};
    Camera camera{};
    gpu::SceneOptions scene{};
    gpu::Style style{};
    bool antialias = true;
    /// If not 0, draw this many frames while orbiting, and return.
    int frames = 0;
};

struct ViewerResult {
    std::string device{};
    gpu::Pipeline pipeline{};
    std::vector<double> frame_seconds{};  ///< Only when a number of frames was asked for.
    gpu::FrameStats last_frame{};
    std::vector<FaceFailure> failures{};
};

/// Shows a model in a window until that is closed.
ViewerResult run(const Model& model, const ViewerOptions& options);

/// The mouse and keys, for a help text.
const char* controls();

}  // namespace knotwork::viewer
