#include "gpu/render/scene.hpp"

#include <fmt/core.h>

#include <glm/ext/matrix_transform.hpp>

#include "base/parallel.hpp"
#include "cells/lines.hpp"
#include "cells/splines.hpp"
#include "cells/triangles.hpp"
#include "gpu/render/editable_part.hpp"
#include "knotwork/error.hpp"
#include "model/stretch.hpp"

namespace knotwork::gpu {
namespace {

/// At level 64, the fine plan is within 2.5e-7 of the model's size, which is all that float32 can hold.
constexpr double fine_tolerance = 1e-3;
constexpr double coarse_tolerance = 3e-3;
constexpr double plan_angle = 65;

ScenePart add_part(const CellPart& coarse, const CellPart& fine, const SceneOptions& options, Words& geometry) {
    ScenePart part{.origin = fine.box.centre()};
    std::vector<std::uint32_t> edges(fine.edges.size());
    for (std::size_t e = 0; e < edges.size(); ++e) {
        // A polyline has a sample at each corner, so it is never evaluated.
        if (!fine.edges[e].samples.parameters.empty() && fine.curve(e).u().degree > 1)
            edges[e] = append_spline(geometry, fine.curves[e], part.origin);
    }
    std::vector<FaceSplines> faces(fine.faces.size());
    for (std::size_t f = 0; f < faces.size(); ++f) {
        const CellFace& face = fine.faces[f];
        faces[f].surface = append_spline(geometry, face.surface, part.origin);
        part.faces.push_back({faces[f].surface, {face.patches().u().domain(), face.patches().v().domain()}});
        for (int axis = 0; axis < 2 && face.grid; ++axis) {
            for (const double value : face.grid->creases(axis)) {
                const knotwork::detail::Prepared curve(
                    fine.part->faces[f].surface.isocurve(axis == 0 ? Direction::v : Direction::u, value));
                faces[f].creases[axis].emplace_back(value, append_spline(geometry, curve, part.origin));
            }
        }
    }
    std::vector<Cell> triangles;
    for (const std::uint32_t plane : add_triangle_cells(*fine.part, part.origin, geometry, triangles))
        part.faces.push_back({plane, {}});
    const auto add_cells = [&](const CellPart& plan) {
        std::vector<std::vector<Cell>> by_face(faces.size());
        parallel_for(faces.size(), options.threads, [&](std::size_t f) {
            std::vector<Corners> corners;
            by_face[f] = make_cells(plan, f, faces[f], edges, part.origin, corners);
        });
        std::vector<Cell> cells = triangles;
        for (const std::vector<Cell>& some : by_face) cells.insert(cells.end(), some.begin(), some.end());
        return append_clustered(cells, geometry);
    };
    part.coarse = add_cells(coarse);
    part.fine = add_cells(fine);
    const ExtraLines extra{options.isocurves, options.control_net};
    part.lines = append_clustered(make_lines(fine, extra, faces, edges, part.origin, geometry), geometry);

    return part;
}

/// A model of one part, placed as it is in `model`.
Model only(const Model& model, std::size_t part) {
    Model alone{.parts = {model.parts[part]}};
    for (const Instance& instance : model.instances) {
        if (instance.part == part) alone.instances.push_back({0, instance.transform});
    }
    return alone;
}

Scene make_scene(const Model& model, const SceneOptions& options) {
    const std::vector<std::size_t>& editable = options.editable_parts;
    if (std::any_of(editable.begin(), editable.end(), [&](std::size_t p) { return p >= model.parts.size(); })) {
        throw Error(ErrorCode::invalid_argument, "an editable part is not in the model");
    }
    // Two plans, each of which advances the meter by 0.9, and then the cells.
    ProgressMeter meter(options.progress, 2.5);
    validate(model);
    const double diagonal = bounds(model, options.threads).diagonal();
    const auto scaled = [&](double share) {
        PlanOptions planning{.tolerance = diagonal > 0 ? share * diagonal : 1,
                             .angle = plan_angle,
                             .threads = options.threads,
                             .skipped_parts = editable};
        std::ranges::sort(planning.skipped_parts);
        return planning;
    };
    const std::vector<CellPart> coarse = plan_cells(model, scaled(coarse_tolerance), meter);
    const std::vector<CellPart> fine = plan_cells(model, scaled(fine_tolerance), meter);

    // Index 0 stands for no curve.
    Scene scene{.geometry = Words(1, glm::uvec4(0)), .vertex_capacity = std::max(options.vertex_capacity, 1U)};
    for (std::size_t p = 0; p < model.parts.size(); ++p) {
        ScenePart& part = scene.parts.emplace_back();
        if (std::count(editable.begin(), editable.end(), p) > 0) {
            part.editable =
                std::make_shared<EditablePart>(only(model, p), scaled(coarse_tolerance), options, part, scene.geometry);
        } else {
            part = add_part(coarse[p], fine[p], options, scene.geometry);
        }
        std::vector<Cluster> all = part.coarse.list;
        all.insert(all.end(), part.lines.list.begin(), part.lines.list.end());
        part.sphere = merged(all).sphere;
        for (std::size_t f = 0; f < model.parts[p].faces.size(); ++f) {
            const std::string& failure = part.editable ? part.editable->failure(f)
                                                       : std::max(coarse[p].faces[f].failure, fine[p].faces[f].failure);
            if (!failure.empty()) scene.failures.push_back({p, f, failure});
            const std::size_t folds =
                part.editable ? part.editable->folds(f) : std::max(coarse[p].faces[f].folds, fine[p].faces[f].folds);
            if (folds > 0) scene.folded_faces.push_back({p, f, fmt::format("{} of its cells are folded", folds)});
        }
        meter.advance(0.7 / static_cast<double>(model.parts.size()));
    }
    for (const Instance& instance : model.instances) {
        const Colour colour =
            instance.colour.value_or(model.parts[instance.part].colour.value_or(Colour(0.5, 0.55, 0.62, 1)));
        scene.instances.push_back({instance.part, pack_colour(colour)});
        scene.place(scene.instances.size() - 1, instance.transform);
    }
    return scene;
}

}  // namespace

void Scene::place(std::size_t instance, const glm::dmat4& transform) {
    instances[instance].transform = glm::translate(transform, parts[instances[instance].part].origin);
    instances[instance].stretch = greatest_stretch(transform);
}

PreparedModel::PreparedModel(const Model& model, const SceneOptions& options)
    : state_(std::make_unique<Scene>(make_scene(model, options))) {}
PreparedModel::PreparedModel(PreparedModel&& other) noexcept = default;
PreparedModel& PreparedModel::operator=(PreparedModel&& other) noexcept = default;
PreparedModel::~PreparedModel() = default;

const std::vector<FaceFailure>& PreparedModel::folded_faces() const {
    return state_->folded_faces;
}

}  // namespace knotwork::gpu
