// A flag that waves: planned once, then evaluated into the host's buffers for each frame. Writes animate-N.png.
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <knotwork/gpu/tessellator.hpp>
#include <knotwork/io.hpp>

#include "host.hpp"

const std::vector<std::uint32_t> mesh_shader{
#include "mesh.vert.inc"
};
const std::vector<std::uint32_t> paint_shader{
#include "paint.frag.inc"
};

knotwork::Surface flag_at(double time) {
    std::vector<glm::dvec3> points;
    for (int j = 0; j < 5; ++j) {
        for (int i = 0; i < 9; ++i) points.emplace_back(i - 4, 0.15 * i * std::sin(1.2 * i + 0.4 * j - time), j - 2);
    }
    return {knotwork::KnotVector::clamped(3, 9), knotwork::KnotVector::clamped(3, 5), points};
}

int main() {
    Host host;
    VkPipeline pipeline = host.make_pipeline(mesh_shader, paint_shader, true);
    const glm::mat4 to_clip = Host::projection() * glm::lookAt(glm::vec3(3, -10, 4), {0, 0, 0}, {0, 0, 1});
    knotwork::Model model;
    knotwork::add_face(model.parts.emplace_back(), flag_at(0));
    model.instances.emplace_back();

    const knotwork::gpu::Device device(host.handles);
    knotwork::gpu::Tessellator tessellator(device, model, {.cells_per_span = 8});
    const Host::Buffer vertices = host.make_buffer(VkDeviceSize{24} * tessellator.vertex_count());
    const Host::Buffer indices = host.make_buffer(VkDeviceSize{4} * tessellator.index_count());
    tessellator.add_target({.vertices = vertices.handle,
                            .layout = {.stride = 24, .position = 0, .normal = 12},
                            .indices = indices.handle});

    const auto before_rendering = [&](VkCommandBuffer commands) {
        constexpr VkPipelineStageFlags writing = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
        constexpr VkPipelineStageFlags reading = VK_PIPELINE_STAGE_VERTEX_INPUT_BIT;
        const VkMemoryBarrier written{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_SHADER_WRITE_BIT,
                                      VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_INDEX_READ_BIT};
        vkCmdPipelineBarrier(commands, reading, writing, 0, 0, nullptr, 0, nullptr, 0, nullptr);
        tessellator.record(commands);
        vkCmdPipelineBarrier(commands, writing, reading, 0, 1, &written, 0, nullptr, 0, nullptr);
    };
    const auto while_rendering = [&](VkCommandBuffer commands) {
        const VkDeviceSize start = 0;
        host.bind(commands, pipeline, to_clip);
        vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &start);
        vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
        vkCmdDrawIndexed(commands, tessellator.index_count(), 1, 0, 0, 0);
    };
    for (int frame = 0; frame < 3; ++frame) {
        tessellator.reshape(0, 0, flag_at(frame));
        knotwork::write_png("animate-" + std::to_string(frame) + ".png", host.frame(before_rendering, while_rendering));
    }
}
