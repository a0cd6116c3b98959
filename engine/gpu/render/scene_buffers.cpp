#include "gpu/render/scene_buffers.hpp"

#include <algorithm>

#include "cells/splines.hpp"
#include "knotwork/error.hpp"

namespace knotwork::gpu {

SceneBuffers::SceneBuffers(const Context& context, const Passes& passes, Scene made)
    : scene(std::move(made)), model(context, passes, scene, scene.vertex_capacity) {
    for (const DeviceModel::Section& section : model.sections()) {
        const auto output = [&](std::size_t bytes, const char* contents) {
            Buffer buffer(context, bindable(context, bytes, contents), Memory::device);
            DescriptorSet set = model.set_for(section, whole(buffer));
            return Output{std::move(buffer), std::move(set)};
        };
        outputs.push_back({output(vertex_bytes * section.plan.vertices, "largest face's vertices"),
                           output(triangle_bytes * section.plan.triangles, "largest face's triangles"),
                           output(segment_bytes * section.plan.segments, "longest curve's lines")});
    }
    for (const PartUse& instance : scene.instances) {
        for (const Piece& piece : scene.parts[instance.part].pieces) {
            line_kinds |= piece.line_kinds;
            const glm::dvec3 centre = instance.transform * glm::dvec4(piece.sphere.centre, 1);
            for (const double side : {-1, 1}) box.add(centre + side * instance.stretch * piece.sphere.radius / 2);
        }
        clear_instances += is_clear(instance) ? 1 : 0;
    }
}

bool SceneBuffers::is_clear(const PartUse& instance) const {
    const InstanceLook& look = instance.look;
    return look.opacity < 1 ||
           (look.colour ? look.colour->a < 1 : instance.colour >> 24U < 255 || scene.has_clear_faces[instance.part]);
}

MeshBuffer::MeshBuffer(const Context& context, const SceneBuffers& buffers, const Mesh& mesh) {
    const Scene& scene = buffers.scene;
    std::vector<std::size_t> section_of_page(scene.pages.size());
    for (std::size_t s = 0; s < buffers.outputs.size(); ++s) section_of_page[buffers.model.sections()[s].plan.page] = s;
    const auto matches = [](const PartMesh& a, const StoredPart& b) { return a.faces.size() == b.faces.size(); };
    if (!std::equal(mesh.parts.begin(), mesh.parts.end(), scene.parts.begin(), scene.parts.end(), matches)) {
        throw Error(ErrorCode::invalid_argument, "the mesh is not of the model that is shown");
    }
    std::vector<std::uint32_t> words;
    std::size_t base = 0;
    for (const PartMesh& part : mesh.parts) {
        const std::vector<StoredFace>& stored = scene.parts[runs.size()].faces;
        std::vector<Run>& own = runs.emplace_back();
        for (std::size_t f = 0; f < part.faces.size(); ++f) {
            const Range triangles = part.faces[f].triangles;
            if (f == 0 || stored[f].page != stored[f - 1].page)
                own.push_back({{words.size() + 3 * triangles.first, 0}, section_of_page[stored[f].page]});
            own.back().indices.count += 3 * triangles.count;
        }
        for (glm::uvec3 triangle : part.triangles) {
            triangle += static_cast<std::uint32_t>(base);
            words.insert(words.end(), {triangle.x, triangle.y, triangle.z});
        }
        base += part.positions.size();
    }
    if (base > context.limits.maxDrawIndexedIndexValue)
        throw Error(ErrorCode::limit_exceeded, "the mesh has more vertices than the device can index");
    vertex_offset = std::span(words).size_bytes();
    for (std::size_t p = 0; p < mesh.parts.size(); ++p) {
        const PartMesh& part = mesh.parts[p];
        for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
            const auto& [surface, domain, page] = scene.parts[p].faces[f];
            const std::uint32_t colour = pack_colour(part.faces[f].colour);
            for (std::size_t v = part.faces[f].vertices.first; v < part.faces[f].vertices.end(); ++v) {
                const glm::dvec3 at = part.origin - scene.parts[p].origin + glm::dvec3(part.positions[v]);
                const glm::uvec3 normal = part.normals[v] * 511.5F + 512.0F;
                words.insert(words.end(),
                             {bits(at.x), bits(at.y), bits(at.z), normal.x | normal.y << 10U | normal.z << 20U, colour,
                              bits((part.parameters[v].x - domain.u.min) / domain.u.length()),
                              bits((part.parameters[v].y - domain.v.min) / domain.v.length()), f, surface});
            }
        }
    }
    buffer = FilledBuffer(context, std::as_bytes(std::span(words)));
}

std::uint64_t SceneBuffers::bytes() const {
    std::uint64_t sum = model.bytes();
    for (const Outputs& each : outputs)
        sum += each.vertices.buffer.size() + each.indices.buffer.size() + each.segments.buffer.size();
    return sum;
}

std::vector<std::uint32_t> instances_in_view(const Scene& scene, const View& view) {
    const glm::dmat4 rows = glm::transpose(glm::dmat4(view.projection) * view.view);
    const std::array planes{rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]};
    std::vector<std::uint32_t> shown;
    for (std::uint32_t i = 0; i < scene.instances.size(); ++i) {
        const PartUse& instance = scene.instances[i];
        const auto is_seen = [&](const Piece& piece) {
            const glm::dvec4 centre = instance.transform * glm::dvec4(piece.sphere.centre, 1);
            return std::ranges::all_of(planes, [&](const glm::dvec4& plane) {
                return glm::dot(plane, centre) >=
                       -1.01 * instance.stretch * piece.sphere.radius * glm::length(glm::dvec3(plane));
            });
        };
        if (instance.visible && std::ranges::any_of(scene.parts[instance.part].pieces, is_seen)) shown.push_back(i);
    }
    return shown;
}

}  // namespace knotwork::gpu
