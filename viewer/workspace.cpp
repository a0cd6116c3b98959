#include "viewer/workspace.hpp"

#include <algorithm>

#include "knotwork/refine.hpp"
#include "viewer/analysis.hpp"

namespace knotwork::viewer {
namespace {

/// In a model with more faces, only the selected part is made ready for dragging.
constexpr std::size_t most_faces_all_editable = 200;

}  // namespace

void Workspace::replace(Document next, const Box& extent, bool same_one) {
    document = std::move(next);
    box = extent;
    selection = hovered = std::nullopt;
    if (same_one && visible.size() == document.model().instances.size()) return;
    visible.assign(document.model().instances.size(), true);
    set_shading(style.shading);
}

void Workspace::fit_view() {
    document.commit();
    Model shown{.parts = document.model().parts};
    for (std::size_t i = 0; i < visible.size(); ++i) {
        if (visible[i]) shown.instances.push_back(document.model().instances[i]);
    }
    if (!shown.instances.empty()) camera = fit(camera, extreme_points(shown), static_cast<double>(size.x) / size.y);
}

void Workspace::isolate(std::size_t instance) {
    visible.assign(visible.size(), false);
    visible[instance] = true;
    fit_view();
}

void Workspace::set_shading(gpu::Shading shading) {
    style.shading = shading;
    if (shading == gpu::Shading::gaussian || shading == gpu::Shading::mean)
        style.curvature_range = curvature_range(document.model(), shading);
}

void Workspace::undo() {
    const std::uint64_t knots = document.knot_revision();
    document.undo();
    if (selection && knots != document.knot_revision()) selection->control_point.reset();
    hovered.reset();
}

void Workspace::redo() {
    const std::uint64_t knots = document.knot_revision();
    document.redo();
    if (selection && knots != document.knot_revision()) selection->control_point.reset();
    hovered.reset();
}

void Workspace::insert_knot(Direction direction) {
    if (!selection) return;
    const Shape shape = document.shape(selection->item);
    const glm::dvec2 at = selection->parameters;
    document.refine(selection->item, selection->item.is_curve
                                         ? Shape(knotwork::insert_knot(std::get<Curve>(shape), at.x))
                                         : Shape(knotwork::insert_knot(std::get<Surface>(shape), direction,
                                                                       direction == Direction::u ? at.x : at.y)));
    selection->control_point.reset();
    hovered.reset();
}

void Workspace::raise_degree(Direction direction) {
    if (!selection) return;
    const Shape shape = document.shape(selection->item);
    document.refine(selection->item, selection->item.is_curve
                                         ? Shape(elevate_degree(std::get<Curve>(shape)))
                                         : Shape(elevate_degree(std::get<Surface>(shape), direction)));
    selection->control_point.reset();
    hovered.reset();
}

glm::dvec2 Workspace::on_screen(glm::dvec2 cursor) const {
    return glm::dvec2(cursor.x - size.x / 2.0, size.y / 2.0 - cursor.y) / static_cast<double>(size.y);
}

Probe Workspace::probe(glm::dvec2 cursor) const {
    return {document, visible, Lens(camera), on_screen(cursor), 7.0 * scale / size.y, style.section};
}

gpu::Style Workspace::frame_style() const {
    gpu::Style marked = style;
    if (!selection || selection->item.is_curve) return marked;
    gpu::Highlight& marks = marked.highlight.emplace(gpu::Highlight{selection->instance, selection->item.index});
    const Surface& surface = document.model().parts[selection->item.part].faces[selection->item.index].surface;
    if (selection->control_point) {
        marks.region = influence(surface, *selection->control_point);
    } else {
        marks.point = selection->parameters;
        if (document.model().parts[selection->item.part].faces.size() > 1)
            marks.region = Region{surface.knots_u().domain(), surface.knots_v().domain()};
    }
    return marked;
}

std::vector<std::size_t> Workspace::editable_parts() const {
    std::vector<std::size_t> parts;
    std::size_t faces = 0;
    for (const Part& part : document.model().parts) faces += part.faces.size();
    for (std::size_t p = 0; style.control_net && p < document.model().parts.size(); ++p) {
        const std::vector<Item> items = document.items(p);
        const bool wanted =
            faces <= most_faces_all_editable
                ? std::any_of(items.begin(), items.end(),
                              [&](Item item) { return document.why_read_only(item) == nullptr; })
                : selection && selection->item.part == p && document.why_read_only(selection->item) == nullptr;
        if (wanted) parts.push_back(p);
    }
    return parts;
}

}  // namespace knotwork::viewer
