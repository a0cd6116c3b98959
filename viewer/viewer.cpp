#include "viewer/viewer.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <numbers>

#include "knotwork/gpu/canvas.hpp"
#include "viewer/navigation.hpp"
#include "viewer/presenter.hpp"

namespace knotwork::viewer {
namespace {

using Clock = std::chrono::steady_clock;

gpu::Device start_device(gpu::DeviceOptions options) {
    options.instance_extensions = Window::instance_extensions();
    options.device_extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME};
    return gpu::Device(options);
}

class Viewer {
public:
    Viewer(const Model& model, const ViewerOptions& options)
        : model_(model),
          options_(options),
          box_(bounds(model)),
          camera_(options.camera),
          style_(options.style),
          scene_(options.scene),
          window_(options.size, options.title),
          device_(start_device(options.device)),
          canvas_(device_, {1, 1}, {.antialias = options.antialias}),
          renderer_(device_, canvas_.target(), options.pipeline),
          presenter_(device_, window_) {
        result_ = {.device = device_.info().name,
                   .pipeline = renderer_.pipeline(),
                   .failures = renderer_.set_model(model, scene_)};
    }

    ViewerResult run() {
        bool stale = true;
        while (!window_.closed() && !quit_ &&
               (options_.frames == 0 || std::ssize(result_.frame_seconds) < options_.frames)) {
            const bool hidden = window_.pixels().x == 0 || window_.pixels().y == 0;
            if (!stale || hidden) settle();
            stale = apply(window_.take_input(!stale || hidden)) || stale;
            if (!stale || window_.pixels().x == 0 || window_.pixels().y == 0) continue;
            stale = !draw() || options_.frames > 0;
            // Input that came during the frame starts the next one at once.
            stale = apply(window_.take_input(false)) || stale;
        }
        settle();
        return std::move(result_);
    }

private:
    /// Returns whether the picture has changed.
    bool apply(const Input& input) {
        if (input.orbit_drag != glm::dvec2(0)) camera_ = orbit(camera_, -std::numbers::pi * input.orbit_drag);
        if (input.pan_drag != glm::dvec2(0)) camera_ = pan(camera_, input.pan_drag);
        if (input.scroll != 0) camera_ = zoom(camera_, input.cursor, std::pow(0.85, input.scroll));
        for (const char key : input.keys) press(key);
        return input.needs_redraw || !input.keys.empty() || input.scroll != 0 || input.orbit_drag != glm::dvec2(0) ||
               input.pan_drag != glm::dvec2(0);
    }

    void press(char key) {
        const auto toggle = [](bool& setting) { setting = !setting; };
        if (key == 'f')
            camera_ = fit(camera_, extreme_points(model_), static_cast<double>(canvas_.size().x) / canvas_.size().y);
        if (key == 'o') toggle(camera_.orthographic);
        if (key == 's') toggle(style_.faces);
        if (key == 'w' && device_.handles().features.fillModeNonSolid == VK_TRUE) toggle(style_.wireframe);
        if (key == 'e') toggle(style_.edges);
        if (key == '[') style_.line_width = std::max(style_.line_width / 1.25F, 0.5F);
        if (key == ']') style_.line_width = std::min(style_.line_width * 1.25F, 20.0F);
        if (key == 'q') quit_ = true;
        // These lines are planned when they are first asked for.
        if (key == 'i' && scene_.isocurves.count_u + scene_.isocurves.count_v == 0 && !scene_.isocurves.at_knots) {
            scene_.isocurves = {.count_u = 7, .count_v = 7};
            renderer_.set_model(model_, scene_);
        } else if (key == 'i') {
            toggle(style_.isocurves);
        }
        if (key == 'c' && !scene_.control_net) {
            scene_.control_net = true;
            renderer_.set_model(model_, scene_);
        } else if (key == 'c') {
            toggle(style_.control_net);
        }
    }

    /// Returns whether the frame reached the window.
    bool draw() {
        if (!fits_ || window_.pixels() != asked_size_) {
            asked_size_ = window_.pixels();
            const glm::uvec2 size = presenter_.resize(asked_size_);
            if (size.x == 0 || size.y == 0) return fits_ = false;
            canvas_ = gpu::Canvas(device_, size, {.antialias = options_.antialias});
        }
        const Clock::time_point start = Clock::now();
        presenter_.wait_for_oldest();
        if (in_flight_ >= Presenter::frames_in_flight) report(renderer_.stats(Presenter::frames_in_flight - 1), start);
        last_start_ = start;
        bool recorded = false;
        fits_ = presenter_.present([&](VkCommandBuffer commands) {
            recorded = true;
            return canvas_.record(commands, renderer_, make_view(camera_, canvas_.size(), box_), style_);
        });
        if (!recorded) return false;
        ++in_flight_;
        if (options_.frames > 0) {
            presenter_.wait_for_all();
            result_.frame_seconds.push_back(std::chrono::duration<double>(Clock::now() - start).count());
            camera_ = orbit(camera_, {2 * std::numbers::pi / std::max(options_.frames, 60), 0});
        }
        return fits_;
    }

    /// Before sleeping, lets the last frame finish so that its figures can be shown.
    void settle() {
        if (in_flight_ == 0) return;
        presenter_.wait_for_all();
        report(renderer_.stats(), Clock::now());
        in_flight_ = 0;
    }

    void report(const gpu::FrameStats& stats, Clock::time_point now) {
        result_.last_frame = stats;
        window_.set_title(fmt::format("{} - {:.1f} ms - {} triangles{} - {}", options_.title,
                                      std::chrono::duration<double, std::milli>(now - last_start_).count(),
                                      stats.triangles, stats.coarsened ? " (coarsened to fit)" : "", result_.device));
    }

    const Model& model_;
    const ViewerOptions& options_;
    Box box_;
    Camera camera_;
    gpu::Style style_;
    gpu::SceneOptions scene_;
    Window window_;
    gpu::Device device_;
    gpu::Canvas canvas_;
    gpu::Renderer renderer_;
    Presenter presenter_;  ///< Last, so that it waits for the device before the others go.
    ViewerResult result_;
    glm::uvec2 asked_size_{0};
    bool fits_ = false;
    bool quit_ = false;
    std::uint32_t in_flight_ = 0;
    Clock::time_point last_start_;
};

}  // namespace

ViewerResult run(const Model& model, const ViewerOptions& options) {
    return Viewer(model, options).run();
}

const char* controls() {
    return "Drag to orbit; right-drag or shift-drag to pan; scroll to zoom to the cursor.\n"
           "Keys: f fit, s shaded, w wireframe, e edges, i isocurves, c control net, o orthographic, [ ] line width, q "
           "quit.";
}

}  // namespace knotwork::viewer
