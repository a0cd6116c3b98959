#pragma once

#include "knotwork/geometry.hpp"
#include "knotwork/gpu/device.hpp"

struct GLFWwindow;

namespace knotwork::viewer {

/// What the user did since it was last asked for. Places are as in navigation.hpp.
struct Input {
    glm::dvec2 cursor{0};
    glm::dvec2 orbit_drag{0};
    glm::dvec2 pan_drag{0};
    double scroll = 0;
    std::string keys{};
    bool needs_redraw = false;
};

class Window {
public:
    /// Throws `Error` if there is no display.
    Window(glm::uvec2 size, const std::string& title);
    Window(const Window&) = delete;
    Window& operator=(const Window&) = delete;
    ~Window();

    /// Those that a Vulkan instance needs to draw into windows.
    static std::vector<std::string> instance_extensions();
    /// The caller destroys it.
    VkSurfaceKHR make_surface(VkInstance instance) const;

    glm::uvec2 pixels() const;
    bool closed() const;
    void set_title(const std::string& title);
    /// With `wait`, sleeps until something happens.
    Input take_input(bool wait);

private:
    void listen();
    void move_cursor(double x, double y);

    GLFWwindow* window_ = nullptr;
    Input input_;
};

}  // namespace knotwork::viewer
