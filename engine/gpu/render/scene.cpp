#include "gpu/render/scene.hpp"

#include <glm/ext/matrix_transform.hpp>
#include <map>

#include "cpu/parallel.hpp"
#include "gpu/render/lines.hpp"
#include "gpu/render/splines.hpp"

namespace knotwork::gpu {
namespace {

using knotwork::detail::Access;

/// At level 64, the fine plan is within 2.5e-7 of the model's size, which is all that float32 can hold.
constexpr PlanOptions fine_plan{.relative_tolerance = 1e-3, .angle = 40, .bendable = true};
constexpr PlanOptions coarse_plan{.relative_tolerance = 8e-3, .angle = 65, .bendable = true};

/// What clustering needs to know of a cell or a line.
Cluster summary_of(const Cell& cell) {
    const glm::vec4 sphere = glm::uintBitsToFloat(cell[1]);
    const glm::vec4 errors = glm::uintBitsToFloat(cell[4]);
    return {{sphere, sphere.w}, 0, 1, std::max(errors.x, errors.y), 0};
}

Cluster summary_of(const Line& line) {
    const glm::vec3 from = glm::uintBitsToFloat(line[0]);
    const glm::vec3 to = glm::uintBitsToFloat(line[1]);
    const float error = glm::uintBitsToFloat(line[2].z);
    return {{(from + to) / 2.0F, glm::distance(from, to) / 2 + 2 * error}, 0, 1, error, line[2].w};
}

Cluster merged(std::span<const Cluster> members) {
    Box box;
    for (const Cluster& member : members) {
        box.add(member.sphere.centre - member.sphere.radius);
        box.add(member.sphere.centre + member.sphere.radius);
    }
    Cluster all{{box.centre(), 0}, 0, static_cast<std::uint32_t>(members.size()), 0, 0};
    for (const Cluster& member : members) {
        all.sphere.radius =
            std::max(all.sphere.radius, glm::distance(all.sphere.centre, member.sphere.centre) + member.sphere.radius);
        all.error = std::max(all.error, member.error);
        all.kind = member.kind;
    }
    return all;
}

/// Halves the items along their longest extent until each group is one work group, and appends them in that order.
template <class Item>
Clusters append_clustered(const std::vector<Item>& items, Words& geometry) {
    std::map<std::uint32_t, std::vector<Cluster>> by_kind;
    for (std::uint32_t i = 0; i < items.size(); ++i) {
        Cluster summary = summary_of(items[i]);
        summary.first = i;
        by_kind[summary.kind].push_back(summary);
    }
    Clusters clusters{.members = items.size()};
    std::vector<std::span<Cluster>> pending;
    for (auto& [kind, summaries] : by_kind) pending.emplace_back(summaries);
    while (!pending.empty()) {
        const std::span<Cluster> group = pending.back();
        pending.pop_back();
        if (group.size() <= shaders::group_size) {
            clusters.list.emplace_back(merged(group)).first = end_of(geometry);
            for (const Cluster& member : group)
                geometry.insert(geometry.end(), items[member.first].begin(), items[member.first].end());
            continue;
        }
        Box box;
        for (const Cluster& member : group) box.add(member.sphere.centre);
        const glm::dvec3 size = box.max - box.min;
        const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
        const std::size_t half =
            (group.size() / 2 + shaders::group_size - 1) / shaders::group_size * shaders::group_size;
        std::nth_element(
            group.begin(), group.begin() + static_cast<std::ptrdiff_t>(half), group.end(),
            [&](const Cluster& a, const Cluster& b) { return a.sphere.centre[axis] < b.sphere.centre[axis]; });
        pending.insert(pending.end(), {group.first(half), group.subspan(half)});
    }
    return clusters;
}

ScenePart add_part(const PartPlan& coarse, const PartPlan& fine, const SceneOptions& options, Words& geometry) {
    ScenePart part{.origin = fine.box.centre()};
    std::vector<std::uint32_t> edges(fine.edges.size());
    for (std::size_t e = 0; e < edges.size(); ++e) {
        // A polyline has a sample at each corner, so it is never evaluated.
        const std::optional<PreparedCurve>& curve = fine.edges[e].curve;
        if (curve && fine.edges[e].grid().u().degree > 1)
            edges[e] = append_spline(geometry, *Access::of(*curve), part.origin);
    }
    std::vector<FaceSplines> faces(fine.faces.size());
    for (std::size_t f = 0; f < faces.size(); ++f) {
        const FacePlan& face = fine.faces[f];
        faces[f].surface = append_spline(geometry, *Access::of(*face.surface), part.origin);
        for (int axis = 0; axis < 2 && face.grid; ++axis) {
            for (const double value : face.grid->creases(axis)) {
                const knotwork::detail::Prepared curve(
                    fine.part->faces[f].surface.isocurve(axis == 0 ? Direction::v : Direction::u, value));
                faces[f].creases[axis].emplace_back(value, append_spline(geometry, curve, part.origin));
            }
        }
    }
    const auto add_cells = [&](const PartPlan& plan) {
        std::vector<std::vector<Cell>> by_face(faces.size());
        parallel_for(faces.size(), options.threads,
                     [&](std::size_t f) { by_face[f] = make_cells(plan, f, faces[f], edges, part.origin); });
        std::vector<Cell> cells;
        for (const std::vector<Cell>& some : by_face) cells.insert(cells.end(), some.begin(), some.end());
        return append_clustered(cells, geometry);
    };
    part.coarse = add_cells(coarse);
    part.fine = add_cells(fine);
    part.lines = append_clustered(make_lines(fine, options, faces, edges, part.origin, geometry), geometry);

    std::vector<Cluster> all = part.coarse.list;
    all.insert(all.end(), part.lines.list.begin(), part.lines.list.end());
    part.sphere = merged(all).sphere;
    return part;
}

}  // namespace

Scene make_scene(const Model& model, const SceneOptions& options) {
    // Two plans, each of which advances the meter by 0.9, and then the cells.
    ProgressMeter meter(options.progress, 2.5);
    const double diagonal = bounds(model).diagonal();
    const auto plan = [&](PlanOptions wanted) {
        wanted.tolerance = wanted.relative_tolerance * diagonal;
        wanted.threads = options.threads;
        return plan_model(model, wanted, meter);
    };
    const Plan coarse = plan(coarse_plan);
    const Plan fine = plan(fine_plan);

    // Index 0 stands for no curve.
    Scene scene{.geometry = Words(1, glm::uvec4(0))};
    for (std::size_t p = 0; p < model.parts.size(); ++p) {
        scene.parts.push_back(add_part(coarse.parts[p], fine.parts[p], options, scene.geometry));
        for (std::size_t f = 0; f < model.parts[p].faces.size(); ++f) {
            const std::string& failure = std::max(coarse.parts[p].faces[f].failure, fine.parts[p].faces[f].failure);
            if (!failure.empty()) scene.failures.push_back({p, f, failure});
        }
        meter.advance(0.7 / static_cast<double>(model.parts.size()));
    }
    for (const Instance& instance : model.instances) {
        const Colour colour =
            instance.colour.value_or(model.parts[instance.part].colour.value_or(Colour(0.5, 0.55, 0.62, 1)));
        scene.instances.push_back({instance.part, glm::translate(instance.transform, scene.parts[instance.part].origin),
                                   pack_colour(colour), greatest_stretch(instance.transform)});
    }
    return scene;
}

}  // namespace knotwork::gpu
