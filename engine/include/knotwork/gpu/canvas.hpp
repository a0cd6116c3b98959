#pragma once

#include "knotwork/gpu/renderer.hpp"
#include "knotwork/image.hpp"

namespace knotwork::gpu {

struct CanvasOptions {
    bool antialias = true;
    Colour background{0.024F, 0.028F, 0.038F, 1};  ///< All zeros gives a transparent picture.
};

/// A picture to draw into, for programs with no render pass of their own. One thread at a time may use it.
class Canvas {
public:
    /// Throws `Error` for a size that the device cannot draw.
    KNOTWORK_API Canvas(const Device& device, glm::uvec2 size, const CanvasOptions& options = {});
    KNOTWORK_API Canvas(Canvas&& other) noexcept;
    KNOTWORK_API Canvas& operator=(Canvas&& other) noexcept;
    KNOTWORK_API ~Canvas();

    /// What to make a `Renderer` with. While this canvas lives, that renderer suits any with the same `antialias`.
    KNOTWORK_API RenderTarget target() const;
    KNOTWORK_API glm::uvec2 size() const;

    /// Records a whole frame. Returns the sRGB image that will hold it, ready to be the source of a transfer.
    /// It may also be sampled.
    KNOTWORK_API VkImage record(VkCommandBuffer commands, Renderer& renderer, const View& view,
                                const Style& style = {});
    /// Draws a frame, and waits for it.
    KNOTWORK_API void draw(Renderer& renderer, const View& view, const Style& style = {});
    /// The last frame. Throws `Error` if there was none.
    KNOTWORK_API Image read();

    struct State;

private:
    std::unique_ptr<State> state_;
};

}  // namespace knotwork::gpu
