// A mesh that the device makes anew for each view, and that the host draws without reading it. Writes
// device_mesh-N.png.
#include <cstdio>
#include <glm/ext/matrix_transform.hpp>
#include <knotwork/gpu/device_mesher.hpp>
#include <knotwork/io.hpp>

#include "host.hpp"

const std::vector<std::uint32_t> mesh_shader{
#include "mesh.vert.inc"
};
const std::vector<std::uint32_t> paint_shader{
#include "paint.frag.inc"
};

int main() {
    Host host;
    VkPipeline pipeline = host.make_pipeline(mesh_shader, paint_shader, true);
    const knotwork::gpu::Device device(host.handles);
    knotwork::gpu::DeviceMesher mesher(device, knotwork::make_demo_model());

    constexpr std::uint32_t most_vertices = 500'000;
    const Host::Buffer vertices = host.make_buffer(VkDeviceSize{24} * most_vertices);
    const Host::Buffer indices = host.make_buffer(VkDeviceSize{4} * 6 * most_vertices);
    const Host::Buffer counts = host.make_buffer(sizeof(knotwork::gpu::MeshCounts));
    mesher.add_target({.mesh = {.vertices = vertices.handle, .indices = indices.handle},
                       .vertex_capacity = most_vertices,
                       .index_capacity = 6 * most_vertices,
                       .counts = counts.handle});

    for (int frame = 0; frame < 2; ++frame) {
        const glm::dvec3 target(0, 0, 2);
        const glm::dmat4 camera = glm::lookAt(target + glm::dvec3(8, -10, 5) / (1.0 + 2 * frame), target, {0, 0, 1});
        const auto before_rendering = [&](VkCommandBuffer commands) {
            constexpr VkPipelineStageFlags writing = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
            constexpr VkPipelineStageFlags reading =
                VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT;
            const VkMemoryBarrier written{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_SHADER_WRITE_BIT,
                                          VK_ACCESS_MEMORY_READ_BIT};
            vkCmdPipelineBarrier(commands, reading, writing, 0, 0, nullptr, 0, nullptr, 0, nullptr);
            mesher.record(commands, {camera, Host::projection(), Host::size}, 0.25F);
            vkCmdPipelineBarrier(commands, writing, reading | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &written, 0, nullptr, 0,
                                 nullptr);
        };
        const auto while_rendering = [&](VkCommandBuffer commands) {
            const VkDeviceSize start = 0;
            host.bind(commands, pipeline, Host::projection() * glm::mat4(glm::translate(camera, mesher.origin())));
            vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &start);
            vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
            vkCmdDrawIndexedIndirect(commands, counts.handle, 0, 1, 0);
        };
        knotwork::write_png("device_mesh-" + std::to_string(frame) + ".png",
                            host.frame(before_rendering, while_rendering));

        // Once the frame is done, its counts say whether the buffers must grow.
        const auto& made = *static_cast<const knotwork::gpu::MeshCounts*>(counts.mapped);
        std::printf("%u triangles%s\n", made.indices / 3, made.fits == VK_TRUE ? "" : ", which did not fit");
        if (made.fits != VK_TRUE) return 1;
    }
}
