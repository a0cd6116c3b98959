#include "brep/shell_checks.hpp"

#include <algorithm>
#include <map>

#include "knotwork/error.hpp"
#include "model/topology.hpp"

namespace knotwork::brep {
namespace {

/// Fronts whose directions have a dot product beyond this, either way, are tangent.
constexpr double tangent_cosine = 0.95;

struct Side {
    const BuiltFace* face;
    const Trim* trim;

    bool runs_backwards() const { return trim->reversed != face->reversed; }
    glm::dvec3 front(double t) const {
        const Surface& surface = face->surface;
        const glm::dvec3 uv = trim->curve.point(t);
        const glm::dvec3 normal =
            surface.normal(std::clamp(uv.x, surface.knots_u().domain().min, surface.knots_u().domain().max),
                           std::clamp(uv.y, surface.knots_v().domain().min, surface.knots_v().domain().max));
        return face->reversed ? -normal : normal;
    }
};

using Sides = std::multimap<std::uint32_t, Side>;

bool is_wrong_region(const BuiltFace& face, const Sides& sides) {
    int edges = 0;
    int against = 0;
    int folded = 0;
    int smooth = 0;
    for (const Loop& loop : face.loops) {
        for (const Trim& trim : loop) {
            const Side own{&face, &trim};
            const double t = trim.curve.domain().at(0.5);
            for (auto [each, end] = sides.equal_range(trim.edge); each != end; ++each) {
                const Side& other = each->second;
                if (other.face == &face || !other.trim->curve.domain().contains(t)) continue;
                const bool agrees = own.runs_backwards() != other.runs_backwards();
                const double cosine = (agrees ? 1 : -1) * glm::dot(own.front(t), other.front(t));
                ++edges;
                against += agrees ? 0 : 1;
                folded += cosine < -tangent_cosine ? 1 : 0;
                smooth += cosine > tangent_cosine ? 1 : 0;
            }
        }
    }
    return smooth == 0 && edges > 0 && (2 * folded >= edges || against == edges);
}

}  // namespace

void settle_doubts(const Shape& shape, const glm::dvec3& centre, std::span<std::optional<BuiltFace>> faces) {
    std::vector<bool> matters(shape.edges.size());
    std::vector<std::size_t> doubted;
    for (std::size_t f = 0; f < faces.size(); ++f) {
        if (const std::optional<BuiltFace>& face = faces[f]; !face || !face->in_doubt) continue;
        doubted.push_back(f);
        for (const std::vector<Coedge>& loop : shape.faces[f].loops) {
            for (const Coedge& use : loop) matters[use.edge] = true;
        }
    }
    if (doubted.empty()) return;
    Sides sides;
    for (const std::optional<BuiltFace>& face : faces) {
        if (!face) continue;
        for (const Loop& loop : face->loops) {
            for (const Trim& trim : loop) {
                if (trim.edge < matters.size() && matters[trim.edge]) sides.emplace(trim.edge, Side{&*face, &trim});
            }
        }
    }
    std::erase_if(doubted, [&](std::size_t f) {
        const std::optional<BuiltFace>& face = faces[f];
        return !face || !is_wrong_region(*face, sides);
    });
    for (const std::size_t f : doubted) {
        try {
            faces[f] = build_face(shape, shape.faces[f], centre, true);
        } catch (const Error&) {
            // There is no other region after all, so the first stands.
        }
    }
}

void orient_given_shells(Part& part, std::span<const FaceFlux> fluxes, int threads, ProgressMeter& meter) {
    struct Tally {
        std::uint32_t face = 0;
        int uses = 0;
        int forward = 0;
    };
    std::vector<Tally> edges(part.edges.size());
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        for (const Loop& loop : part.faces[f].loops) {
            for (const Trim& trim : loop) {
                Tally& edge = edges[trim.edge];
                edge = {f, edge.uses + 1, edge.forward + (trim.reversed == part.faces[f].reversed ? 1 : 0)};
            }
        }
    }
    struct Verdict {
        double flux = 0;
        bool open = false;
        bool disagrees = false;
        bool suspect = false;
    };
    DisjointSets shells = joined_faces(part);
    std::vector<Verdict> verdicts(part.faces.size());
    for (std::size_t e = 0; e < edges.size(); ++e) {
        Verdict& shell = verdicts[shells.find(edges[e].face)];
        shell.open = shell.open || (edges[e].uses == 1 && part.edges[e].curve.control_box().diagonal() > 0);
        shell.disagrees = shell.disagrees || (edges[e].uses == 2 && edges[e].forward != 1);
    }
    // A cavity that is not marked as one faces inward too, but its body as a whole does not.
    std::vector<double> of_body(part.bodies.size());
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        verdicts[shells.find(f)].flux += fluxes[f].flux;
        if (part.faces[f].body != no_index && !fluxes[f].in_cavity) of_body[part.faces[f].body] += fluxes[f].flux;
    }
    std::vector<std::uint32_t> suspects;
    std::vector<std::uint32_t> cavities;
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        if (shells.find(f) != f) continue;
        const std::uint32_t body = part.faces[f].body;
        const double outward = fluxes[f].in_cavity ? -verdicts[f].flux
                               : body == no_index  ? verdicts[f].flux
                                                   : of_body[body];
        verdicts[f].suspect = verdicts[f].disagrees || (!verdicts[f].open && outward < 0);
        if (verdicts[f].suspect) (fluxes[f].in_cavity ? cavities : suspects).push_back(f);
    }
    if (!suspects.empty()) orient_shells(part, suspects, false, threads, meter);
    if (cavities.empty()) return;
    orient_shells(part, cavities, true, threads, meter);
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        const std::uint32_t first = shells.find(f);
        if (verdicts[first].suspect && fluxes[first].in_cavity) part.faces[f].reversed = !part.faces[f].reversed;
    }
}

}  // namespace knotwork::brep
