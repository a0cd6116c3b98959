#include "viewer/stage.hpp"

#include <algorithm>

namespace knotwork::viewer {

Stage::Stage(gpu::Device device, Workspace& workspace, std::function<void()> wait_for_device,
             std::function<void()> wake)
    : device_(std::move(device)),
      workspace_(workspace),
      wait_for_device_(std::move(wait_for_device)),
      wake_(std::move(wake)) {
    shown_ = wanted_recipe();
    make_renderer(shown_);
}

void Stage::make_renderer(const Recipe& recipe) {
    wait_for_device_();
    gpu::Canvas pattern(device_, {1, 1}, {recipe.antialias});
    renderer_ = gpu::Renderer(device_, pattern.target(), {recipe.pipeline});
    pattern_ = std::move(pattern);
    canvas_.reset();
}

void Stage::start_over() {
    ++document_;
    planning_.reset();
}

Stage::Recipe Stage::wanted_recipe() const {
    const bool tessellates = workspace_.source == Source::mesh ? shown_.pipeline == gpu::Pipeline::tessellation
                                                               : workspace_.source == Source::tessellation;
    Recipe recipe{document_, workspace_.document.knot_revision(), fixed_shapes_,
                  tessellates ? gpu::Pipeline::tessellation : gpu::Pipeline::compute, workspace_.antialias};
    // Isocurves that are planned stay so, which makes turning them off and on free.
    const IsocurveOptions& counts = workspace_.isocurves;
    recipe.isocurves = workspace_.style.isocurves ? glm::ivec3(counts.count_u, counts.count_v, counts.at_knots ? 1 : 0)
                       : shows_this_document()    ? shown_.isocurves
                                                  : glm::ivec3(0);
    recipe.control_net = workspace_.style.control_net;
    recipe.editable = workspace_.editable_parts();
    return recipe;
}

Stage::Frame Stage::wanted_frame() const {
    if (!shows_this_document() && drawn_)
        return {content_, drawn_->camera, drawn_->style, workspace_.size, drawn_->visible};
    Frame frame{content_, workspace_.camera, workspace_.frame_style(), workspace_.size, workspace_.visible};
    frame.style.wireframe = frame.style.wireframe && device_.handles().features.fillModeNonSolid == VK_TRUE;
    return frame;
}

void Stage::start_planning() {
    planned_ = wanted_recipe();
    gpu::SceneOptions options{{planned_.isocurves.x, planned_.isocurves.y, planned_.isocurves.z != 0},
                              planned_.control_net,
                              planned_.editable};
    planning_.emplace(
        [model = workspace_.document.model(), options](const Progress& progress) mutable {
            options.progress = progress;
            return gpu::PreparedModel(model, options);
        },
        wake_);
}

std::vector<FaceFailure> Stage::adopt_plan() {
    if (planned_.pipeline != shown_.pipeline || planned_.antialias != shown_.antialias) make_renderer(planned_);
    const bool is_new = shown_.document != planned_.document;
    // Even if it fails, this plan is not tried again.
    shown_ = planned_;
    mesh_is_shown_ = false;
    ++content_;
    std::vector<FaceFailure> failures;
    try {
        failures = renderer_->set_model(planning_.value().take());
    } catch (...) {
        planning_.reset();
        renderer_->set_model(Model());
        is_empty_ = true;
        throw;
    }
    planning_.reset();
    is_empty_ = false;
    // Points may have moved while it was being planned.
    for (const std::size_t part : shown_.editable) {
        const std::vector<Item> items = workspace_.document.items(part);
        reshape({items.begin(), items.end()});
    }
    return is_new ? failures : std::vector<FaceFailure>();
}

void Stage::reshape(const std::set<Item>& items) {
    for (const Item item : items) {
        const bool follows = renderer_ && !is_empty_ && shows_this_document() &&
                             shown_.knots == workspace_.document.knot_revision() &&
                             std::count(shown_.editable.begin(), shown_.editable.end(), item.part) > 0;
        if (follows)
            std::visit([&](const auto& shape) { renderer_->reshape(item.part, item.index, shape); },
                       workspace_.document.shape(item));
        ++(follows ? content_ : fixed_shapes_);
    }
}

std::vector<FaceFailure> Stage::update(bool wait) {
    reshape(workspace_.document.take_changed());
    std::vector<FaceFailure> failures;
    do {
        if (planning_ && (wait || planning_->finished())) failures = adopt_plan();
        if (!planning_ && shown_ != wanted_recipe() && !workspace_.document.within_step()) start_planning();
    } while (wait && planning_);
    // Picking needs the mesh too, but it should not hold up the first frame.
    if (!planning_ && drawn_) update_mesh(wait && workspace_.source == Source::mesh);
    const bool wants_mesh = workspace_.source == Source::mesh && mesh_ && !workspace_.document.within_step();
    if (renderer_ && !is_empty_ && shows_this_document() && wants_mesh != mesh_is_shown_) {
        mesh_is_shown_ = wants_mesh;
        ++content_;
        renderer_->set_mesh(wants_mesh ? &*mesh_ : nullptr);
    }
    return failures;
}

void Stage::update_mesh(bool wait) {
    const MeshKey key{document_, workspace_.document.revision(), workspace_.mesh_tolerance};
    if (key != mesh_key_ && !workspace_.document.within_step()) {
        mesh_key_ = key;
        mesh_.reset();
        meshing_.emplace(
            [model = workspace_.document.model(), tolerance = workspace_.mesh_tolerance * workspace_.box.diagonal()](
                const Progress& progress) { return tessellate(model, {.tolerance = tolerance, .progress = progress}); },
            wake_);
    }
    if (!meshing_ || !(wait || meshing_->finished())) return;
    try {
        mesh_ = meshing_->take();
    } catch (...) {
        meshing_.reset();
        throw;
    }
    meshing_.reset();
    if (mesh_is_shown_ && renderer_) renderer_->set_mesh(nullptr);
    mesh_is_shown_ = false;
}

const Mesh& Stage::mesh() {
    workspace_.document.commit();
    if (!mesh_ && !meshing_) mesh_key_ = {};
    update_mesh(true);
    if (!mesh_) mesh_.emplace();
    return *mesh_;
}

Picture Stage::record(VkCommandBuffer commands) {
    if (!is_stale()) return picture_;
    Frame frame = wanted_frame();

    if (!canvas_ || canvas_->size() != frame.size) {
        wait_for_device_();
        canvas_.emplace(device_, frame.size, gpu::CanvasOptions{shown_.antialias});
    }
    drawn_ = frame;
    if (is_empty_) frame.style.highlight.reset();
    for (std::size_t i = 0; !is_empty_ && i < frame.visible.size(); ++i) renderer_->set_visible(i, frame.visible[i]);
    return picture_ = {
               canvas_->record(commands, *renderer_, make_view(frame.camera, frame.size, workspace_.box), frame.style),
               frame.size};
}

gpu::FrameStats Stage::stats(bool finished) const {
    return renderer_ ? renderer_->stats(finished ? 0 : Presenter::frames_in_flight - 1) : gpu::FrameStats();
}

}  // namespace knotwork::viewer
