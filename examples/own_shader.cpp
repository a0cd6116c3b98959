// The host's vertex shader, spline.vert, evaluates a torus with Knotwork's GLSL. Writes own_shader.png.
#include <cstring>
#include <glm/ext/matrix_transform.hpp>
#include <knotwork/construct.hpp>
#include <knotwork/gpu/shader_data.hpp>
#include <knotwork/io.hpp>

#include "host.hpp"

const std::vector<std::uint32_t> spline_shader{
#include "spline.vert.inc"
};
const std::vector<std::uint32_t> paint_shader{
#include "paint.frag.inc"
};

int main() {
    Host host;
    VkPipeline pipeline = host.make_pipeline(spline_shader, paint_shader);
    const glm::mat4 to_clip = Host::projection() * glm::lookAt(glm::vec3(0, -8, 6), {0, 0, 0}, {0, 0, 1});

    std::vector<glm::uvec4> words;
    const std::uint32_t torus = knotwork::gpu::append_spline(words, knotwork::make_torus(2.5, 1));
    const Host::Buffer splines = host.make_buffer(std::span(words).size_bytes());
    std::memcpy(splines.mapped, words.data(), std::span(words).size_bytes());
    host.set_storage(splines);

    const auto while_rendering = [&](VkCommandBuffer commands) {
        host.bind(commands, pipeline, to_clip, torus);
        vkCmdDraw(commands, 6 * 64 * 64, 1, 0, 0);
    };
    knotwork::write_png("own_shader.png", host.frame(nullptr, while_rendering));
}
