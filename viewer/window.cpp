#include "viewer/window.hpp"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#include <utility>

#include "knotwork/error.hpp"

namespace knotwork::viewer {
namespace {

[[noreturn]] void fail(const std::string& what) {
    const char* cause = nullptr;
    glfwGetError(&cause);
    throw Error(ErrorCode::no_device, cause == nullptr ? what : what + " (" + cause + ")");
}

Window& owner(GLFWwindow* window) {
    return *static_cast<Window*>(glfwGetWindowUserPointer(window));
}

}  // namespace

Window::Window(glm::uvec2 size, const std::string& title) {
    if (glfwInit() == GLFW_FALSE) fail("there is no display; 'knotwork render' needs none");
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    window_ = glfwCreateWindow(static_cast<int>(size.x), static_cast<int>(size.y), title.c_str(), nullptr, nullptr);
    if (window_ == nullptr) fail("a window could not be opened");
    listen();
}

Window::~Window() {
    glfwTerminate();
}

void Window::listen() {
    glfwSetWindowUserPointer(window_, this);
    glfwSetCursorPosCallback(window_, [](GLFWwindow* window, double x, double y) { owner(window).move_cursor(x, y); });
    glfwSetScrollCallback(window_,
                          [](GLFWwindow* window, double /*x*/, double y) { owner(window).input_.scroll += y; });
    glfwSetWindowRefreshCallback(window_, [](GLFWwindow* window) { owner(window).input_.needs_redraw = true; });
    glfwSetFramebufferSizeCallback(
        window_, [](GLFWwindow* window, int /*width*/, int /*height*/) { owner(window).input_.needs_redraw = true; });
    glfwSetCharCallback(window_, [](GLFWwindow* window, unsigned code) {
        if (code < 128) owner(window).input_.keys += static_cast<char>(std::tolower(static_cast<int>(code)));
    });
    glfwSetKeyCallback(window_, [](GLFWwindow* window, int key, int /*scancode*/, int action, int /*modifiers*/) {
        if (key == GLFW_KEY_ESCAPE && action == GLFW_PRESS) glfwSetWindowShouldClose(window, GLFW_TRUE);
    });
}

void Window::move_cursor(double x, double y) {
    glm::ivec2 size;
    glfwGetWindowSize(window_, &size.x, &size.y);
    const glm::dvec2 cursor = glm::dvec2(x - size.x / 2.0, size.y / 2.0 - y) / static_cast<double>(std::max(size.y, 1));
    const auto held = [&](int button) { return glfwGetMouseButton(window_, button) == GLFW_PRESS; };
    const bool shifted = glfwGetKey(window_, GLFW_KEY_LEFT_SHIFT) == GLFW_PRESS ||
                         glfwGetKey(window_, GLFW_KEY_RIGHT_SHIFT) == GLFW_PRESS;
    if (held(GLFW_MOUSE_BUTTON_RIGHT) || held(GLFW_MOUSE_BUTTON_MIDDLE) || (held(GLFW_MOUSE_BUTTON_LEFT) && shifted)) {
        input_.pan_drag += cursor - input_.cursor;
    } else if (held(GLFW_MOUSE_BUTTON_LEFT)) {
        input_.orbit_drag += cursor - input_.cursor;
    }
    input_.cursor = cursor;
}

std::vector<std::string> Window::instance_extensions() {
    std::uint32_t count = 0;
    const char** names = glfwGetRequiredInstanceExtensions(&count);
    if (names == nullptr) fail("no Vulkan driver can draw into a window");
    return {names, names + count};
}

VkSurfaceKHR Window::make_surface(VkInstance instance) const {
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    if (glfwCreateWindowSurface(instance, window_, nullptr, &surface) != VK_SUCCESS)
        fail("Vulkan cannot draw into the window");
    return surface;
}

glm::uvec2 Window::pixels() const {
    glm::ivec2 size;
    glfwGetFramebufferSize(window_, &size.x, &size.y);
    return size;
}

bool Window::closed() const {
    return glfwWindowShouldClose(window_) == GLFW_TRUE;
}

void Window::set_title(const std::string& title) {
    glfwSetWindowTitle(window_, title.c_str());
}

Input Window::take_input(bool wait) {
    wait ? glfwWaitEvents() : glfwPollEvents();
    return std::exchange(input_, {.cursor = input_.cursor});
}

}  // namespace knotwork::viewer
