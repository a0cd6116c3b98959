#include "io/step/step_faces.hpp"

#include <algorithm>
#include <utility>

#include "base/flattened.hpp"
#include "brep/axis_sides.hpp"

namespace knotwork::io::step {

bool FaceGatherer::is_face_or_shell(Type type) {
    switch (type) {
        case "ADVANCED_FACE"_step:
        case "FACE_SURFACE"_step:
        case "FACE"_step:
        case "ORIENTED_FACE"_step:
        case "CLOSED_SHELL"_step:
        case "OPEN_SHELL"_step:
        case "CONNECTED_FACE_SET"_step:
        case "CONNECTED_FACE_SUB_SET"_step:
        case "ORIENTED_CLOSED_SHELL"_step:
        case "ORIENTED_OPEN_SHELL"_step:
            return true;
        default:
            return false;
    }
}

void FaceGatherer::add(const Geometry& geometry, Entity entity, bool reversed, std::uint32_t body, const Look& above,
                       const Trail& trail_above) {
    const Look look = context_.looks.of(entity, above);
    const Type type = file_.type(entity);
    try {
        if (!is_face_or_shell(type)) geometry.unknown(entity, "face or shell");
        if (type == "ADVANCED_FACE"_step || type == "FACE_SURFACE"_step || type == "FACE"_step)
            return add_face(geometry, entity, reversed, body, look);
        const Trail trail(trail_above, '#', file_.number(entity));
        Fields fields = file_.fields(entity).skip();
        if (type == "ORIENTED_FACE"_step || type == "ORIENTED_CLOSED_SHELL"_step ||
            type == "ORIENTED_OPEN_SHELL"_step) {
            const Entity inner = fields.skip().entity();
            return add(geometry, inner, reversed == fields.flag(), body, look, trail);
        }
        in_closed_shell_ = type == "CLOSED_SHELL"_step;
        if (in_closed_shell_) enter_closed_shell(body);
        fields.list([&] {
            Fields own = fields;
            fields.skip();
            try {
                add(geometry, own.entity(), reversed, body, look, trail);
            } catch (const Error& error) {
                content_.diagnostics.push_back(context_.lose(entity, error));
            }
        });
    } catch (const Error& error) {
        content_.diagnostics.push_back(context_.lose(entity, error));
    }
    if (type == "CLOSED_SHELL"_step) in_closed_shell_ = false;
}

/// Solids that touch may have faces and edges in common. Each gets its own, so that each is closed by itself.
void FaceGatherer::enter_closed_shell(std::uint32_t body) {
    if (std::exchange(closed_body_, body) == body) return;
    // Clearing would take as long as the largest solid was, for each small one after it.
    known_ = std::unordered_map<Entity, std::uint32_t>();
    sides_ = std::unordered_map<std::uint64_t, std::uint32_t>();
}

brep::Face FaceGatherer::new_face(Entity entity, std::uint32_t body, const Look& look) {
    context_.reading.meter.poll(content_.face_count, 256);
    const bool is_bodys =
        body != no_index && look.surface == content_.body_colours[body] && !context_.looks.of(entity).surface;
    return {.name = context_.name_of(entity),
            .colour = is_bodys ? std::nullopt : look.surface,
            .item = content_.face_count++,
            .body = body,
            .source = context_.source_of(entity, look)};
}

void FaceGatherer::add_face(const Geometry& geometry, Entity entity, bool reversed, std::uint32_t body,
                            const Look& look) {
    const auto [known, is_new] = bodies_of_faces_.try_emplace(entity, body);
    if (!is_new && (!in_closed_shell_ || std::exchange(known->second, body) == body)) return;
    brep::Face face = new_face(entity, body, look);
    face.in_solid = in_closed_shell_;
    if (context_.leaves_out(look)) {
        ++content_.hidden_count;
        return;
    }
    Fields fields = file_.fields(entity).skip();
    fields.list([&] {
        const Entity bound = fields.entity();
        if (file_.type(bound) != "FACE_BOUND"_step && file_.type(bound) != "FACE_OUTER_BOUND"_step)
            geometry.unknown(bound, "bound");
        Fields own = file_.fields(bound).skip();
        std::vector<brep::Coedge> loop = read_loop(geometry, own.entity());
        if (own.flag() == reversed) reverse_loop(loop);
        if (!loop.empty()) face.loops.push_back(std::move(loop));
    });
    PendingFace pending{&geometry, entity, std::nullopt, fields.at_end()};
    if (!pending.is_polygon) {
        pending.surface = fields.entity();
        face.reversed = fields.flag() == reversed;
    }
    faces_.push_back(std::move(pending));
    content_.shape.faces.push_back(std::move(face));
}

bool FaceGatherer::add_surface(const Geometry& geometry, Entity surface, const Look& look) {
    const bool has_boundaries = file_.type(surface) == "CURVE_BOUNDED_SURFACE"_step;
    std::optional<brep::Support> whole = has_boundaries ? std::nullopt : geometry.bounded_support(surface);
    if (!has_boundaries && !whole) return false;
    brep::Face face = new_face(surface, no_index, look);
    if (context_.leaves_out(look)) {
        ++content_.hidden_count;
        return true;
    }
    if (has_boundaries) {
        Fields fields = file_.fields(surface).skip(2);
        for (const Entity boundary : fields.entities()) {
            std::vector<brep::Coedge>& loop = face.loops.emplace_back();
            for (Curve& curve : geometry.segments(boundary)) {
                const auto [start, end] = brep::ends_of(curve);
                const auto first = static_cast<std::uint32_t>(content_.shape.vertices.size());
                content_.shape.vertices.insert(content_.shape.vertices.end(), {start, end});
                loop.push_back({static_cast<std::uint32_t>(edges_.size())});
                edges_.push_back({&geometry, std::nullopt, false, first, first + 1, std::move(curve)});
            }
        }
        if (fields.flag()) {
            face.region = brep::WholeWithHoles{};
            whole = geometry.bounded_support(file_.fields(surface).skip().entity());
        }
    }
    faces_.push_back({&geometry, surface, whole ? std::nullopt : std::optional(surface)});
    if (whole) brep::set_support(face, std::move(*whole), false);
    content_.shape.faces.push_back(std::move(face));
    return true;
}

std::vector<brep::Coedge> FaceGatherer::read_loop(const Geometry& geometry, Entity loop) {
    std::vector<brep::Coedge> uses;
    Fields fields = file_.fields(loop).skip();
    if (file_.type(loop) == "EDGE_LOOP"_step) {
        uses.reserve(4);
        fields.list([&] { uses.push_back(read_edge(geometry, fields.entity())); });
    } else if (file_.type(loop) == "POLY_LOOP"_step) {
        std::vector<std::uint32_t> corners;
        fields.list([&] { corners.push_back(vertex_at(geometry, fields.entity())); });
        for (std::size_t i = 0; i < corners.size(); ++i) {
            if (const std::uint32_t next = corners[(i + 1) % corners.size()]; next != corners[i])
                uses.push_back(polygon_side(corners[i], next));
        }
    } else if (file_.type(loop) != "VERTEX_LOOP"_step) {
        geometry.unknown(loop, "loop");
    }
    return uses;
}

brep::Coedge FaceGatherer::read_edge(const Geometry& geometry, Entity edge) {
    bool reversed = false;
    for (int depth = 0; depth < 8 && (file_.type(edge) == "ORIENTED_EDGE"_step || file_.type(edge) == "SEAM_EDGE"_step);
         ++depth) {
        Fields fields = file_.fields(edge).skip(3);
        edge = fields.entity();
        reversed = reversed == fields.flag();
    }
    const bool is_piece = file_.type(edge) == "SUBEDGE"_step;
    if (file_.type(edge) != "EDGE_CURVE"_step && !is_piece) geometry.unknown(edge, "edge");
    if (const auto found = known_.find(edge); found != known_.end()) return {found->second, reversed};
    Fields fields = file_.fields(edge).skip();
    const std::uint32_t start = vertex_at(geometry, fields.entity());
    const std::uint32_t end = vertex_at(geometry, fields.entity());
    if (is_piece) fields = file_.fields(fields.entity()).skip(3);
    const Entity path = fields.entity();
    edges_.push_back({&geometry, path, !fields.flag(), start, end});
    return {known_[edge] = static_cast<std::uint32_t>(edges_.size() - 1), reversed};
}

brep::Coedge FaceGatherer::polygon_side(std::uint32_t from, std::uint32_t to) {
    const auto [low, high] = std::minmax(from, to);
    const auto [entry, is_new] = sides_.try_emplace(std::uint64_t{low} << 32U | high, edges_.size());
    if (is_new) edges_.push_back({nullptr, std::nullopt, false, low, high});
    return {entry->second, from != low};
}

std::uint32_t FaceGatherer::vertex_at(const Geometry& geometry, Entity vertex) {
    const bool is_plain = file_.type(vertex) == "VERTEX_POINT"_step || file_.type(vertex) == "CARTESIAN_POINT"_step;
    if (const auto found = known_.find(vertex); is_plain && found != known_.end()) return found->second;
    content_.shape.vertices.push_back(geometry.point(vertex));
    return known_[vertex] = static_cast<std::uint32_t>(content_.shape.vertices.size() - 1);
}

void FaceGatherer::read_surface(const PendingFace& pending, brep::Face& face) const {
    Box box;
    for (const brep::Coedge& use : Flattened(face.loops)) {
        if (const std::optional<Error>& error = edges_[use.edge].error) throw Error(error->code(), error->what());
        box.add(content_.shape.edges[use.edge].curve.control_box());
    }
    if (pending.is_polygon) face.form = brep::plane_through(content_.shape, face.loops);
    if (!pending.surface) return;
    brep::Support support = pending.geometry->support(*pending.surface, box);
    brep::keep_sheet_with(support, [&] { return point_on_profile(pending, face); });
    brep::set_support(face, std::move(support), face.reversed);
}

/// The point of a revolved surface's profile that sweeps the middle of an edge, if any edge has a curve in its
/// parameters.
std::optional<glm::dvec3> FaceGatherer::point_on_profile(const PendingFace& pending, const brep::Face& face) const {
    const Geometry& geometry = *pending.geometry;
    for (const brep::Coedge& use : Flattened(face.loops)) {
        const PendingEdge& edge = edges_[use.edge];
        const std::optional<Entity> pcurve =
            edge.path ? geometry.pcurve_on(*edge.path, *pending.surface) : std::nullopt;
        if (!pcurve) continue;
        try {
            const std::vector<glm::dvec3>& vertices = content_.shape.vertices;
            const Curve trim =
                geometry.trim_between(*pcurve, vertices[edge.backwards ? edge.end : edge.start],
                                      vertices[edge.backwards ? edge.start : edge.end], edge.start == edge.end);
            const glm::dvec2 middle = trim.point(trim.domain().at(0.5));
            return geometry.points_of(*pending.surface, trim.control_box())({0, middle.y});
        } catch (const FileError&) {
            throw;
        } catch (const Error&) {
            // Nothing else depends on these curves, and the builder can mostly tell without them.
        }
    }
    return std::nullopt;
}

void FaceGatherer::finish() {
    brep::Shape& shape = content_.shape;
    known_ = {};
    bodies_of_faces_ = {};
    context_.reading.meter.run_each(edges_.size(), context_.reading.options.threads, 0, [&](std::size_t e) {
        PendingEdge& edge = edges_[e];
        const glm::dvec3& from = shape.vertices[edge.start];
        const glm::dvec3& to = shape.vertices[edge.end];
        try {
            if (edge.path)
                edge.curve = edge.geometry->edge_curve(*edge.path, from, to, edge.backwards, edge.start == edge.end);
            if (!edge.curve) edge.curve = brep::Path{}.between(from, to, false);
        } catch (const FileError&) {
            throw;
        } catch (const Error& error) {
            edge.error = error;
        }
    });
    shape.edges.reserve(edges_.size());
    for (PendingEdge& edge : edges_) {
        // No face will be left to use an edge that was not read.
        shape.edges.push_back(
            {edge.curve ? std::move(*edge.curve) : make_line(glm::dvec3(0), glm::dvec3(0)), edge.start, edge.end});
    }
    context_.reading.meter.run_each(faces_.size(), context_.reading.options.threads, 0, [&](std::size_t f) {
        try {
            read_surface(faces_[f], shape.faces[f]);
        } catch (const Error& error) {
            faces_[f].loss = context_.lose(faces_[f].entity, error);
        }
    });
    std::size_t kept = 0;
    for (std::size_t f = 0; f < faces_.size(); ++f) {
        if (std::optional<Diagnostic>& loss = faces_[f].loss) {
            content_.diagnostics.push_back(std::move(*loss));
        } else if (kept++ != f) {
            shape.faces[kept - 1] = std::move(shape.faces[f]);
        }
    }
    shape.faces.resize(kept);
}

}  // namespace knotwork::io::step
