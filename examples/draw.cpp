// A Knotwork model and the host's own geometry, in one depth buffer. Writes draw.png.
#include <glm/ext/matrix_transform.hpp>
#include <knotwork/gpu/renderer.hpp>
#include <knotwork/io.hpp>

#include "host.hpp"

const std::vector<std::uint32_t> floor_shader{
#include "floor.vert.inc"
};
const std::vector<std::uint32_t> paint_shader{
#include "paint.frag.inc"
};

int main() {
    Host host;
    VkPipeline floor = host.make_pipeline(floor_shader, paint_shader);
    const glm::dmat4 camera = glm::lookAt(glm::dvec3(7, -11, 8), {0, 0, 1}, {0, 0, 1});

    const knotwork::gpu::Device device(host.handles);
    knotwork::gpu::Renderer renderer(device, {.colour_formats = {Host::colour_format},
                                              .depth_format = Host::depth_format,
                                              .reversed_depth = false,
                                              .encode_srgb = true,
                                              .frames_in_flight = 1});
    renderer.set_model(knotwork::make_demo_model());

    const auto before_rendering = [&](VkCommandBuffer commands) {
        renderer.prepare(commands, {camera, Host::projection(), Host::size});
    };
    const auto while_rendering = [&](VkCommandBuffer commands) {
        renderer.draw(commands);
        host.bind(commands, floor, Host::projection() * glm::mat4(camera));
        vkCmdDraw(commands, 6, 1, 0, 0);
    };
    knotwork::write_png("draw.png", host.frame(before_rendering, while_rendering));
}
