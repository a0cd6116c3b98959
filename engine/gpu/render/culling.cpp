#include "gpu/render/culling.hpp"

#include <algorithm>
#include <cmath>
#include <glm/matrix.hpp>

namespace knotwork::gpu {
namespace {

/// An instance takes its fine cells once a coarse one would need a higher level than this.
constexpr float highest_coarse_level = 8;
constexpr std::size_t spare_cells = 100'000;

class Frustum {
public:
    explicit Frustum(const shaders::FrameConstants& frame) : frame_(frame) {
        const glm::mat4 rows = glm::transpose(frame.projection);
        const glm::vec2 reach = 1.0F + 2 * (4 * frame.line_width + 1) / frame.viewport;
        planes_ = {reach.x * rows[3] + rows[0], reach.x * rows[3] - rows[0], reach.y * rows[3] + rows[1],
                   reach.y * rows[3] - rows[1]};
        for (glm::vec4& plane : planes_) plane /= glm::length(glm::vec3(plane));
    }

    bool holds(const Sphere& sphere) const {
        return std::all_of(planes_.begin(), planes_.end(), [&](const glm::vec4& plane) {
            return glm::dot(plane, glm::vec4(sphere.centre, 1)) >= -sphere.radius;
        });
    }

    /// The square of the level that an error within the sphere could need.
    float budgets(const Sphere& sphere, float error) const {
        const float pixels = error * frame_.focal_length / frame_.pixel_error;
        if (frame_.widest_secant == 0) return pixels;
        const float depth = std::max(-sphere.centre.z - sphere.radius,
                                     (glm::length(sphere.centre) - sphere.radius) / frame_.widest_secant);
        return pixels * frame_.widest_secant / std::max(depth, 1e-18F);
    }

private:
    const shaders::FrameConstants& frame_;
    std::array<glm::vec4, 4> planes_{};
};

std::uint32_t line_kinds(const Style& style) {
    if (style.shading == Shading::facing) return 0;
    return (style.curves ? shaders::line_free : 0) | (style.edges ? shaders::line_edge : 0) |
           (style.isocurves ? shaders::line_isocurve : 0) |
           (style.control_net ? shaders::line_control_net | shaders::line_control_point : 0);
}

/// One instance as this frame sees it.
struct Placement {
    glm::mat4 to_view;
    float stretch;
    std::uint32_t slot;

    Sphere operator()(const Sphere& sphere) const {
        return {to_view * glm::vec4(sphere.centre, 1), 1.001F * stretch * sphere.radius};
    }
};

struct Added {
    std::size_t members = 0;
    float budgets = 0;
};

Added add_clusters(const Clusters& clusters, std::uint32_t kinds, const Placement& place, const Frustum& frustum,
                   Words& list) {
    Added added;
    for (const Cluster& cluster : clusters.list) {
        const Sphere seen = place(cluster.sphere);
        if ((cluster.kind & ~kinds) != 0 || !frustum.holds(seen)) continue;
        list.emplace_back(cluster.first, cluster.count, place.slot, bits(-seen.centre.z));
        added.members += cluster.count;
        added.budgets = std::max(added.budgets, frustum.budgets(seen, cluster.error * place.stretch));
    }
    return added;
}

void write_head(const Scene& scene, const View& view, const Style& style, Words& fixed) {
    glm::dvec4 section(0, 0, 0, -1);
    if (style.section) section = *style.section * glm::inverse(view.view) / glm::length(glm::dvec3(*style.section));
    // Curvature is measured in the view, which may have a scale.
    const double scale = glm::length(glm::dvec3(view.view[0]));
    const double range = style.curvature_range / (style.shading == Shading::gaussian ? scale * scale : scale);
    glm::uvec2 chosen(~0U);
    glm::vec4 region(2);
    glm::vec2 point(-1e9);
    if (style.highlight) {
        const Highlight& marks = *style.highlight;
        const Region& domain = scene.parts[scene.instances[marks.instance].part].faces[marks.face].domain;
        const auto normalised = [&](double u, double v) {
            return glm::vec2((u - domain.u.min) / domain.u.length(), (v - domain.v.min) / domain.v.length());
        };
        chosen = {marks.instance, marks.face};
        if (marks.region)
            region = {normalised(marks.region->u.min, marks.region->v.min) - 1e-6F,
                      normalised(marks.region->u.max, marks.region->v.max) + 1e-6F};
        if (marks.point) point = normalised(marks.point->x, marks.point->y);
    }
    fixed[shaders::visible_section] = bits(glm::vec4(section));
    fixed[shaders::visible_highlight] = {chosen, static_cast<std::uint32_t>(style.shading), bits(range)};
    fixed[shaders::visible_region] = bits(region);
    fixed[shaders::visible_point] = bits(glm::vec4(point, style.faces ? 1 : 0, 0));
}

}  // namespace

SceneSizes::SceneSizes(const Scene& scene) : visible_words(shaders::visible_instances) {
    std::size_t extra = 0;
    std::size_t largest_extra = 0;
    for (const SceneInstance& instance : scene.instances) {
        const ScenePart& part = scene.parts[instance.part];
        visible_words +=
            shaders::instance_size + std::max(part.coarse.list.size(), part.fine.list.size()) + part.lines.list.size();
        cells += part.coarse.members;
        lines += part.lines.members;
        const std::size_t more = std::max(part.fine.members, part.coarse.members) - part.coarse.members;
        extra += more;
        largest_extra = std::max(largest_extra, more);
    }
    cells += std::min(extra, largest_extra + spare_cells);
}

shaders::FrameConstants frame_constants(const View& view, const Style& style) {
    const glm::mat4& p = view.projection;
    const glm::vec2 scales(std::abs(p[0][0]), std::abs(p[1][1]));
    const glm::vec2 corner = (1.0F + glm::abs(glm::vec2(p[2]))) / scales;
    const glm::vec2 focal = scales * glm::vec2(view.size) / 2.0F;
    return {.projection = p,
            .viewport = view.size,
            .pixel_error = style.pixel_error,
            .line_width = style.line_width,
            .focal_length = std::max(focal.x, focal.y),
            .widest_secant = p[2][3] == 0 ? 0 : glm::length(glm::vec3(corner, 1))};
}

void cull(const Scene& scene, const View& view, const Style& style, std::size_t cell_capacity, Visible& visible) {
    visible.fixed.resize(shaders::visible_instances + shaders::instance_size * scene.instances.size());
    write_head(scene, view, style, visible.fixed);
    visible.shown.clear();
    visible.cells.clear();
    visible.lines.clear();
    visible.coarsened = false;
    const shaders::FrameConstants frame = frame_constants(view, style);
    const Frustum frustum(frame);
    const double view_stretch = glm::length(glm::dvec3(view.view[0]));
    // Room for the coarse cells of instances still to come is held back.
    std::size_t room = cell_capacity;
    for (const SceneInstance& instance : scene.instances) room -= scene.parts[instance.part].coarse.members;

    for (std::uint32_t i = 0; i < scene.instances.size(); ++i) {
        const SceneInstance& instance = scene.instances[i];
        const ScenePart& part = scene.parts[instance.part];
        room += part.coarse.members;
        const auto stretch = static_cast<float>(instance.stretch * view_stretch);
        const glm::vec3 centre = view.view * (instance.transform * glm::dvec4(part.sphere.centre, 1));
        if (!instance.visible || !frustum.holds({centre, 1.001F * stretch * part.sphere.radius})) continue;
        const Placement place{view.view * instance.transform, stretch,
                              shaders::visible_instances + shaders::instance_size * i};
        const glm::mat4 rows = glm::transpose(place.to_view);
        const double handedness = glm::determinant(glm::dmat3(place.to_view)) < 0 ? -1 : 1;
        for (int row = 0; row < 3; ++row) visible.fixed[place.slot + row] = bits(rows[row]);
        visible.fixed[place.slot + 3] = {instance.colour, bits(stretch), bits(handedness), 0};
        visible.shown.push_back(i);
        add_clusters(part.lines, line_kinds(style), place, frustum, visible.lines);
        if (cell_capacity == 0) continue;

        const std::size_t before = visible.cells.size();
        Added added = add_clusters(part.coarse, 0, place, frustum, visible.cells);
        if (added.budgets > highest_coarse_level * highest_coarse_level && !part.editable) {
            const std::size_t coarse_end = visible.cells.size();
            const Added fine = add_clusters(part.fine, 0, place, frustum, visible.cells);
            if (fine.members <= room) {
                visible.cells.erase(visible.cells.begin() + static_cast<std::ptrdiff_t>(before),
                                    visible.cells.begin() + static_cast<std::ptrdiff_t>(coarse_end));
                added = fine;
            } else {
                visible.cells.resize(coarse_end);
                visible.coarsened =
                    visible.coarsened || 2 * added.budgets > shaders::highest_level * shaders::highest_level;
            }
        }
        room -= added.members;
    }
    // Nearest first, so that the depth test spares the shading of what is hidden.
    std::ranges::sort(visible.cells, {}, [](const glm::uvec4& cluster) { return glm::uintBitsToFloat(cluster.w); });
}

}  // namespace knotwork::gpu
