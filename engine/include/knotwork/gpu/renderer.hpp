#pragma once

#include "knotwork/camera.hpp"
#include "knotwork/gpu/device.hpp"
#include "knotwork/mesh.hpp"

namespace knotwork::gpu {

/// How faces are refined each frame.
enum class Pipeline {
    automatic,  ///< Tessellation shaders if the device has them, and else compute.
    tessellation,
    compute,
};

/// Where a renderer draws: a subpass with one colour attachment and a depth attachment.
struct RenderTarget {
    VkRenderPass render_pass = VK_NULL_HANDLE;  ///< Not owned, and not needed once the renderer is made.
    std::uint32_t subpass = 0;
    VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
    bool reversed_depth = true;  ///< Whether nearer is greater.
    /// How many frames the host may have recorded that the device has not finished.
    std::uint32_t frames_in_flight = 2;
};

/// What to keep ready besides faces, edges and free curves.
struct SceneOptions {
    IsocurveOptions isocurves{};
    bool control_net = false;
    /// Room for a frame's vertices in the compute pipeline. It is raised to what the coarsest frame needs.
    std::uint32_t vertex_capacity = 1'000'000;
    int threads = 0;
    Progress progress{};
};

enum class Shading {
    lit,
    facing,  ///< Fronts pure white and backs pure red, with no lines.
};

struct Style {
    /// The greatest distance on screen between what is drawn and the exact model, in pixels.
    float pixel_error = 0.5F;
    Shading shading = Shading::lit;
    bool faces = true;
    bool wireframe = false;  ///< The frame's triangles. It needs `fillModeNonSolid`.
    bool edges = true;
    bool curves = true;
    bool isocurves = true;    ///< Those of `SceneOptions`.
    bool control_net = true;  ///< If `SceneOptions` asked for it.
    float line_width = 1.4F;  ///< Of edges, in pixels. Other lines are in proportion.
};

struct FrameStats {
    std::uint64_t triangles = 0;
    std::uint64_t line_segments = 0;
    /// Whether a buffer was too small for the pixel error, so that the whole frame was drawn more coarsely.
    bool coarsened = false;
};

/// Draws an exact model, refined on the device for each frame. It records into the host's command buffers, and
/// never submits or waits. One thread at a time may use it. Destroy it only once its frames have finished.
class Renderer {
public:
    /// Throws `Error` if the device lacks the pipeline that is asked for.
    Renderer(const Device& device, const RenderTarget& target, Pipeline pipeline = Pipeline::automatic);
    Renderer(Renderer&& other) noexcept;
    Renderer& operator=(Renderer&& other) noexcept;
    ~Renderer();

    /// Plans `model` and makes it what the next frame shows. Frames in flight are not disturbed, and the model is
    /// not needed afterwards. Returns the faces that cannot be shown.
    std::vector<FaceFailure> set_model(const Model& model, const SceneOptions& options = {});

    /// Starts a frame: records its culling and refinement, outside any render pass.
    void prepare(VkCommandBuffer commands, const View& view, const Style& style = {});
    /// Records the draws of the frame last prepared, inside the target's subpass. Sets the viewport and scissor.
    void draw(VkCommandBuffer commands);

    /// Of the frame that was prepared `frames_ago` before the last, which the device must have finished.
    /// Throws `Error` unless that is below `frames_in_flight`.
    FrameStats stats(std::uint32_t frames_ago = 0) const;
    /// Never `automatic`.
    Pipeline pipeline() const;
    /// The bytes of device memory that the model and its frames take.
    std::uint64_t memory() const;

    struct State;

private:
    friend knotwork::detail::Access;
    std::unique_ptr<State> state_;
};

}  // namespace knotwork::gpu
