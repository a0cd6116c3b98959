// The builder from end to end. A CAD file gives a boundary representation: surfaces, and loops of edges in space. The
// mesher needs trims, which are loops in each surface's parameters. So:
// 1. Each face is built by itself, in parallel (build_face.cpp).
// 2. The rules of healing look at faces together, and build again those that their neighbours show to be wrong.
// 3. The faces become a part, and share the edges that any of them split or added (share_edges.cpp).
// 4. Shells are turned outward and sewn, solids are checked against what the file declared, and bodies are grouped.
#include "brep/build_part.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/flattened.hpp"
#include "brep/heal/rules.hpp"
#include "brep/heal/shell_sides.hpp"
#include "brep/share_edges.hpp"
#include "model/topology.hpp"
#include "spline/checks.hpp"

namespace knotwork::brep {
namespace {

/// Of the progress, the rest being for sewing.
constexpr double faces_share = 0.8;

void check_indices(const Shape& shape) {
    const auto require = [](bool holds, const char* owner, std::size_t index, const char* fault) {
        if (!holds) fail(ErrorCode::bad_topology, "{} {}: {}", owner, index, fault);
    };
    for (std::size_t v = 0; v < shape.vertices.size(); ++v)
        require(is_finite(shape.vertices[v]), "vertex", v, "it is not finite");
    for (std::size_t e = 0; e < shape.edges.size(); ++e) {
        require(std::max(shape.edges[e].start, shape.edges[e].end) < shape.vertices.size(), "edge", e,
                "it ends at a vertex that does not exist");
    }
    for (std::size_t s = 0; s < shape.stated_sizes.size(); ++s) {
        for (const std::uint32_t body : shape.stated_sizes[s].bodies)
            require(body < shape.bodies.size(), "stated size", s, "its body does not exist");
    }
    for (std::size_t f = 0; f < shape.faces.size(); ++f) {
        const Face& face = shape.faces[f];
        require(face.body == no_index || face.body < shape.bodies.size(), "face", f, "its body does not exist");
        for (const Coedge& use : Flattened(face.loops))
            require(use.edge < shape.edges.size(), "face", f, "it refers to an edge that does not exist");
    }
}

/// Nothing after this reads the older switches.
void take_region_from_switches(Face& face) {
    if (face.smaller_region) face.region = SmallerRegion{};
    if (face.inside) face.region = AroundPoint{*face.inside};
    if (face.only_holes && face.spline) face.region = WholeWithHoles{};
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

/// Builds every face, and runs the rules of healing in their order.
void build_faces(Draft& draft, int threads, double share) {
    extend_short_curves(draft);
    draft.meter.run_each(draft.outcomes.size(), threads, share, [&](std::size_t f) {
        const bool is_guessed = keep_one_side_of_axis(draft.shape, draft.shape.faces[f]);
        draft.outcomes[f] = draft.build(draft.shape.faces[f]);
        draft.outcomes[f].normal_is_guessed = is_guessed;
    });
    join_split_faces(draft);
    turn_wrong_arcs(draft);
    span_stray_surfaces(draft);
    choose_regions(draft);
    meet_stated_sizes(draft);
}

/// For each face, whether it came with an edge that no other loop has, or with a loop that does not close.
std::vector<bool> lone_edges_of(const Shape& shape) {
    std::vector<int> uses(shape.edges.size());
    for (const Face& face : shape.faces) {
        for (const Coedge& use : Flattened(face.loops)) ++uses[use.edge];
    }
    std::vector<bool> found;
    found.reserve(shape.faces.size());
    for (const Face& face : shape.faces) {
        found.push_back(std::ranges::any_of(face.loops, [&](const std::vector<Coedge>& loop) {
            // In a loop that closes, in whatever order, each vertex is met an even number of times.
            std::uint32_t odd_vertices = 0;
            for (const Coedge& use : loop) odd_vertices ^= shape.edges[use.edge].start ^ shape.edges[use.edge].end;
            return odd_vertices != 0 ||
                   std::ranges::any_of(loop, [&](const Coedge& use) { return uses[use.edge] == 1; });
        }));
    }
    return found;
}

/// Moves the faces that were built into a part, whose edges they then share.
Part assemble(Draft draft, std::vector<FaceOrigin>& origins) {
    Shape shape = std::move(draft.shape);
    const std::vector<bool> lone_edges = lone_edges_of(shape);
    Part part{
        .vertices = std::move(shape.vertices), .edges = std::move(shape.edges), .bodies = std::move(shape.bodies)};
    std::vector<std::vector<Curve>> own_edges;
    part.faces.reserve(shape.faces.size());
    for (std::size_t f = 0; f < shape.faces.size(); ++f) {
        Face& given = shape.faces[f];
        auto& [face, failure, is_guessed] = draft.outcomes[f];
        if (!failure.empty()) draft.findings.push_back({Finding::Kind::left_out, {f}, no_index, std::move(failure)});
        if (!face) continue;
        if (face->overlaps)
            draft.findings.push_back(
                {Finding::Kind::unsound, {f}, no_index, "its loops enclose more than all of its surface"});
        own_edges.push_back(std::move(face->own_edges));
        origins.push_back({f, given.in_solid, given.in_cavity, lone_edges[f], face->area,
                           face->reversed ? -face->volume : face->volume});
        part.faces.push_back({std::move(face->surface), std::move(face->loops), face->reversed, std::move(given.name),
                              given.colour, given.item, given.form, given.body, std::move(given.source)});
    }
    shape = {};
    draft.outcomes = {};
    share_edges(part, own_edges);
    return part;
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
                std::vector<Finding>& findings) {
    check_indices(shape);
    std::ranges::for_each(shape.faces, take_region_from_switches);
    Draft draft{shape, rough_box(shape.vertices, shape.edges), findings, meter};
    build_faces(draft, options.threads, faces_share * share);
    const glm::dvec3 centre = draft.box.centre();
    const std::vector<StatedSize> stated_sizes = std::move(shape.stated_sizes);
    std::vector<FaceOrigin> origins;
    Part part = assemble(std::move(draft), origins);
    meter.advance(0);
    orient_given_shells(part, origins, options.threads, meter);
    if (options.sewing_share > 0 && has_free_edge(part))
        sew(part, options.sewing_share * rough_box(part.vertices, part.edges).diagonal(), options.threads, meter);
    check_solids(part, origins, stated_sizes, centre, options.threads, meter, findings);
    group_bodies(part);
    meter.advance((1 - faces_share) * share);
    return part;
}

Part build_part(Shape shape, const BuildOptions& options, std::vector<Finding>& findings) {
    if (!(options.sewing_share >= 0 && options.sewing_share <= 1))
        fail(ErrorCode::invalid_argument, "the sewing share must be from 0 to 1");
    ProgressMeter meter(options.progress);
    return build_part(std::move(shape), options, meter, 1, findings);
}

Part build_part(Shape shape, const BuildOptions& options, std::vector<FaceFailure>* failures) {
    std::vector<Finding> findings;
    Part part = build_part(std::move(shape), options, findings);
    for (Finding& finding : findings) {
        if (finding.kind != Finding::Kind::left_out) continue;
        if (failures == nullptr) fail(ErrorCode::bad_topology, "face {}: {}", finding.faces[0], finding.reason);
        failures->push_back({0, finding.faces[0], std::move(finding.reason)});
    }
    return part;
}

}  // namespace knotwork::brep
