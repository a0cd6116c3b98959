#pragma once

#include "knotwork/gpu/renderer.hpp"
#include "viewer/picking.hpp"

namespace knotwork::viewer {

using Paths = std::vector<std::filesystem::path>;

/// What makes the triangles.
enum class Source { tessellation, compute, mesh };

/// What the panels and keys ask of the program around them.
enum class Command { open, save, export_mesh, screenshot, copy_camera, cancel_loading, quit };

/// Everything that the user can see and change. It knows no window and no device.
struct Workspace {
    /// Shows another model. Parts stay hidden only if it is the same one, read again.
    void replace(Document next, const Box& extent, bool same_one);
    void fit_view();
    void isolate(std::size_t instance);
    void set_shading(gpu::Shading shading);
    void undo();
    void redo();
    /// These act on the selection. On a curve, the direction does not count.
    void insert_knot(Direction direction);
    void raise_degree(Direction direction);

    /// `cursor` is in pixels from the view's top left.
    glm::dvec2 on_screen(glm::dvec2 cursor) const;
    Probe probe(glm::dvec2 cursor) const;
    /// The style, with the selection marked.
    gpu::Style frame_style() const;
    /// Those that may be dragged now.
    std::vector<std::size_t> editable_parts() const;

    Document document;
    std::string name;
    Box box;
    std::vector<bool> visible;  ///< For each instance.
    std::optional<Selection> selection;
    std::optional<Selection> hovered;  ///< A control point.

    Camera camera;
    glm::uvec2 size{1};  ///< Of the view, in pixels.
    float scale = 1;     ///< Pixels to a unit of the panels.
    gpu::Style style;
    IsocurveOptions isocurves{7, 7};
    bool combs = false;
    bool antialias = true;
    Source source = Source::tessellation;
    double mesh_tolerance = 5e-4;  ///< As a share of the model's diagonal.

    bool panel = true;
    bool help = false;
    bool show_inspector = false;  ///< Set to bring its tab to the front once.
    std::vector<Command> commands;
    std::string message;
    bool message_is_error = false;
};

}  // namespace knotwork::viewer
