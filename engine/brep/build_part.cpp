#include "brep/build_part.hpp"

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "brep/coedges.hpp"
#include "brep/share_edges.hpp"
#include "brep/shell_checks.hpp"
#include "knotwork/error.hpp"
#include "model/topology.hpp"
#include "spline/checks.hpp"

namespace knotwork::brep {
namespace {

/// An edge this far from its surface, as a share of the part's size, is no rounding error.
constexpr double notable_gap = 0.02;
/// Of the progress, the rest being for sewing.
constexpr double faces_share = 0.8;

void check_indices(const Shape& shape) {
    const auto require = [](bool holds, const char* owner, std::size_t index, const char* fault) {
        if (!holds) throw Error(ErrorCode::bad_topology, fmt::format("{} {}: {}", owner, index, fault));
    };
    for (std::size_t v = 0; v < shape.vertices.size(); ++v)
        require(is_finite(shape.vertices[v]), "vertex", v, "it is not finite");
    for (std::size_t e = 0; e < shape.edges.size(); ++e) {
        require(std::max(shape.edges[e].start, shape.edges[e].end) < shape.vertices.size(), "edge", e,
                "it ends at a vertex that does not exist");
    }
    for (std::size_t f = 0; f < shape.faces.size(); ++f) {
        const Face& face = shape.faces[f];
        require(face.body == no_index || face.body < shape.bodies.size(), "face", f, "its body does not exist");
        for (const std::vector<Coedge>& loop : face.loops) {
            for (const Coedge& use : loop)
                require(use.edge < shape.edges.size(), "face", f, "it refers to an edge that does not exist");
        }
    }
}

/// Close to the part's box, from a few points of each edge.
Box rough_box(std::span<const glm::dvec3> vertices, std::span<const Edge> edges) {
    Box box;
    for (const Edge& edge : edges) {
        box.add(vertices[edge.start]);
        box.add(vertices[edge.end]);
        const std::span<const glm::dvec3> points = edge.curve.points();
        for (const std::size_t quarter : {1, 2, 3}) box.add(points[quarter * points.size() / 4]);
    }
    return box;
}

/// A surface that misses its edges by much of the face's size would be drawn as a spike. The edges are then the better
/// guide, if they are far nearer to a plane. Returns what to tell the user.
std::string mend_stray_surface(const Shape& shape, Face& face, const glm::dvec3& centre, BuiltFace& built) {
    std::string warning = fmt::format("an edge lies {:.3g} from its surface", built.gap);
    if (!face.spline || face.only_holes || built.gap < 0.25 * built.size) return warning;
    try {
        const Face flat{.form = plane_through(shape, face.loops), .loops = face.loops};
        BuiltFace other = build_face(shape, flat, centre, false);
        if (other.gap > 0.5 * built.gap) return warning;
        built = std::move(other);
        face.form = flat.form;
        return warning + ", so the face is spanned between its edges instead";
    } catch (const Error&) {
        return warning;
    }
}

/// Faces that share an edge or a body become one body, which is the first that any of them had.
void group_bodies(Part& part) {
    DisjointSets groups = joined_faces(part);
    std::vector<std::uint32_t> first_in_body(part.bodies.size(), no_index);
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        const std::uint32_t body = part.faces[f].body;
        if (body == no_index) continue;
        if (first_in_body[body] == no_index) first_in_body[body] = f;
        groups.join(f, first_in_body[body]);
    }
    std::vector<Body> bodies;
    std::vector<bool> is_given;
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        const std::uint32_t first = groups.find(f);
        const std::uint32_t given = part.faces[f].body;
        const std::uint32_t body = part.faces[f].body = first == f ? bodies.size() : part.faces[first].body;
        bodies.resize(std::max<std::size_t>(bodies.size(), body + 1));
        is_given.resize(bodies.size());
        if (given == no_index || is_given[body]) continue;
        bodies[body] = std::move(part.bodies[given]);
        is_given[body] = true;
    }
    part.bodies = std::move(bodies);
}

}  // namespace

Part build_part(Shape shape, const BuildOptions& options, ProgressMeter& meter, double share,
                std::vector<Fault>& faults) {
    check_indices(shape);
    const Box box = rough_box(shape.vertices, shape.edges);
    std::vector<std::optional<BuiltFace>> built(shape.faces.size());
    std::vector<std::string> reasons(shape.faces.size());
    parallel_for(built.size(), options.threads, [&](std::size_t f) {
        try {
            built[f] = build_face(shape, shape.faces[f], box.centre(), false);
            if (built[f]->gap > notable_gap * box.diagonal())
                reasons[f] = mend_stray_surface(shape, shape.faces[f], box.centre(), *built[f]);
        } catch (const Error& error) {
            reasons[f] = error.what();
        }
        meter.advance(faces_share * share / static_cast<double>(built.size()));
    });
    settle_doubts(shape, box.centre(), built);

    Part part{
        .vertices = std::move(shape.vertices), .edges = std::move(shape.edges), .bodies = std::move(shape.bodies)};
    std::vector<std::vector<Curve>> own_edges;
    std::vector<FaceFlux> fluxes;
    part.faces.reserve(built.size());
    for (std::size_t f = 0; f < built.size(); ++f) {
        Face& given = shape.faces[f];
        std::optional<BuiltFace>& face = built[f];
        if (!face) {
            faults.push_back({f, given.source.entity, std::move(reasons[f]), true});
            continue;
        }
        if (!reasons[f].empty()) faults.push_back({f, given.source.entity, std::move(reasons[f]), false});
        own_edges.push_back(std::move(face->own_edges));
        fluxes.push_back({face->flux, given.in_cavity});
        part.faces.push_back({std::move(face->surface), std::move(face->loops), face->reversed, std::move(given.name),
                              given.colour, given.item, given.form, given.body, std::move(given.source)});
    }
    shape = {};
    built = {};
    share_edges(part, own_edges);
    meter.advance(0);
    orient_given_shells(part, fluxes, options.threads, meter);
    if (options.sewing_share > 0 && has_free_edge(part))
        sew(part, options.sewing_share * rough_box(part.vertices, part.edges).diagonal(), options.threads, meter);
    group_bodies(part);
    meter.advance((1 - faces_share) * share);
    return part;
}

Part build_part(Shape shape, const BuildOptions& options, std::vector<FaceFailure>* failures) {
    if (!(options.sewing_share >= 0 && options.sewing_share <= 1))
        throw Error(ErrorCode::invalid_argument, "the sewing share must be from 0 to 1");
    ProgressMeter meter(options.progress);
    std::vector<Fault> faults;
    Part part = build_part(std::move(shape), options, meter, 1, faults);
    for (Fault& fault : faults) {
        if (!fault.is_missing) continue;
        if (failures == nullptr)
            throw Error(ErrorCode::bad_topology, fmt::format("face {}: {}", fault.face, fault.reason));
        failures->push_back({0, fault.face, std::move(fault.reason)});
    }
    return part;
}

}  // namespace knotwork::brep
