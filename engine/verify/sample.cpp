#include "verify/sample.hpp"

#include <algorithm>

#include "model/trim_region.hpp"
#include "patches/project.hpp"

namespace knotwork::proof {
namespace {

/// Distances are found to this share of the tolerance.
constexpr double sampling_precision = 0.02;

}  // namespace

double sample_gap(const ExactFace& face, const Part& part, double tolerance, bool closely) {
    double widest = 0;
    for (const ExactFace::ExactTrim& each : face.trims) {
        const Edge& edge = part.edges[each.trim->edge];
        const BezierGrid curve(edge.curve);
        const auto on_face = [&](double t) { return face.surface.point(glm::dvec2(each.curve.point(t))); };
        const Interval domain = curve.u().domain();
        widest = std::max({widest, glm::distance(on_face(domain.min), part.vertices[edge.start]),
                           glm::distance(on_face(domain.max), part.vertices[edge.end])});
        const std::vector<double> stops =
            probe_parameters(curve.u().spans() > each.curve.u().spans() ? curve : each.curve, 4);
        const auto gap_in_steps = [&](int steps) {
            double gap = 0;
            for (std::size_t k = 1; k < stops.size(); ++k) {
                for (int i = 0; i < steps; ++i) {
                    const double t = Interval{stops[k - 1], stops[k]}.at((i + 0.4) / steps);
                    gap = std::max(gap, glm::distance(on_face(t), curve.point(t)));
                }
            }
            return gap;
        };
        // The wider a gap is beside the tolerance, the more of its digits matter.
        const double rough = gap_in_steps(stops.size() == 2 ? 3 : 1);
        const double steps =
            (closely ? 256 : std::min(32 * std::sqrt(rough / tolerance), 64.0)) * (stops.size() == 2 ? 4 : 1);
        widest = std::max({widest, rough, steps >= 4 ? gap_in_steps(static_cast<int>(steps)) : 0});
    }
    return widest;
}

FaceSampler::FaceSampler(const ExactFace& face, const Tiling& tiling) : face_(face), tiling_(tiling) {
    if (!tiling.outline.chords.empty()) corner_ = tiling.outline.chords[0].from;
    const auto tree_of = [&](const auto& shapes, const auto& corners_of) {
        std::vector<BoxTree::Entry> items;
        items.reserve(shapes.size());
        for (std::uint32_t i = 0; i < shapes.size(); ++i) {
            Box box;
            for (const glm::dvec2 corner : corners_of(shapes[i])) box.add({corner - corner_, 0});
            items.push_back({FloatBox::around(box), i});
        }
        return BoxTree(std::move(items));
    };
    trapezoids_ = tree_of(tiling.trapezoids, [](const Trapezoid& each) { return each.polygon(); });
    chords_ = tree_of(tiling.outline.chords, [](const Chord& each) { return std::array{each.from, each.to}; });
}

bool FaceSampler::contains(glm::dvec2 uv) {
    if (trapezoids_.empty()) return false;
    if (tiling_.trapezoids[last_trapezoid_].contains(uv)) return true;
    double reach = 0;
    trapezoids_.search(
        [&](const FloatBox& box) {
            return glm::dot(box.offset_to({uv - corner_, 0}), glm::dvec3(1));
        },
        reach,
        [&](std::uint32_t each) {
            if (!tiling_.trapezoids[each].contains(uv)) return;
            last_trapezoid_ = each;
            reach = -1;
        });
    return reach < 0;
}

glm::dvec2 FaceSampler::beside(const Chord& chord, double share) const {
    const glm::dvec2 along = chord.to - chord.from;
    if (chord.is_exact) return chord.from + share * along;
    const Jet jet = face_.surface.jet(chord.from + share * along);
    const glm::dvec3 in_space = jet.du * along.x + jet.dv * along.y;
    const glm::dvec2 weights = glm::dvec2(glm::dot(jet.du, in_space), glm::dot(jet.dv, in_space));
    if (!(glm::dot(along, weights) > 0)) return chord.from;
    // A trim may keep any pace, but it is flat enough to pass each point of its chord about once.
    const BezierGrid& curve = face_.trims[chord.trim].curve;
    const auto ahead = [&](double t) {
        return glm::dot(glm::dvec2(curve.point(t)) - chord.from, weights) / glm::dot(along, weights) - share;
    };
    return curve.point(find_zero(ahead, chord.range.min, chord.range.max, 1e-6));
}

double FaceSampler::distance_to_chord(const glm::dvec3& point, const Chord& chord, double share, double enough) const {
    double nearest = INFINITY;
    double best = share;
    for (int iteration = 0; iteration < 40; ++iteration) {
        const Jet jet = face_.surface.jet(beside(chord, share));
        if (glm::distance(point, jet.point) >= nearest) {
            share = best + (share - best) / 4;
            if (std::abs(share - best) < 1e-6) break;
            continue;
        }
        nearest = glm::distance(point, jet.point);
        if (nearest <= enough) break;
        best = share;
        const glm::dvec3 along = jet.du * (chord.to.x - chord.from.x) + jet.dv * (chord.to.y - chord.from.y);
        if (!(glm::dot(along, along) > 0)) break;
        share = std::clamp(best + glm::dot(point - jet.point, along) / glm::dot(along, along), 0.0, 1.0);
        if (std::abs(share - best) * glm::length(along) < 0.1 * tiling_.flatness) break;
    }
    return nearest;
}

double FaceSampler::distance_to_trims(const glm::dvec3& point, glm::dvec2 start, double enough,
                                      const std::function<bool(const Trim&)>& wanted) const {
    // Near `start`, a step in (u, v) is about this long in space.
    const Jet jet = face_.surface.jet(start);
    const glm::dvec2 speeds(glm::length(jet.du), glm::length(jet.dv));
    const auto distance_to = [&](const FloatBox& box) {
        return glm::length(glm::dvec2(box.offset_to({start - corner_, 0})) * speeds);
    };
    struct NearChord {
        const Chord* chord = nullptr;
        double share = 0;
        double apart = INFINITY;
    };
    const auto for_each_within = [&](const double& reach, const auto& take) {
        chords_.search(distance_to, reach, [&](std::uint32_t each) {
            const Chord& chord = tiling_.outline.chords[each];
            if (wanted && (chord.trim == no_index || !wanted(*face_.trims[chord.trim].trim))) return;
            const glm::dvec2 along = (chord.to - chord.from) * speeds;
            const glm::dvec2 offset = (start - chord.from) * speeds;
            const double squared = glm::dot(along, along);
            const double share = squared > 0 ? std::clamp(glm::dot(offset, along) / squared, 0.0, 1.0) : 0;
            const double apart = glm::distance(offset, share * along);
            if (apart <= reach) take(NearChord{&chord, share, apart});
        });
    };
    // Following a trim is dear, so the nearest chord goes first. Then those up to twice as far are tried.
    NearChord first;
    for_each_within(first.apart, [&](const NearChord& found) { first = found; });
    if (first.chord == nullptr) return INFINITY;
    double nearest = distance_to_chord(point, *first.chord, first.share, enough);
    if (nearest <= enough) return nearest;
    for_each_within(2 * first.apart + tiling_.flatness, [&](const NearChord& found) {
        if (found.chord != first.chord && nearest > enough)
            nearest = std::min(nearest, distance_to_chord(point, *found.chord, found.share, enough));
    });
    return nearest;
}

double FaceSampler::distance(const glm::dvec3& point, glm::dvec2 start, double precision, double enough) {
    if (const double direct = glm::distance(point, face_.surface.point(start)); direct <= enough && contains(start))
        return direct;
    const Foot foot = project(face_.surface, point, start, domain_of(face_.surface), precision);
    return contains(foot.uv) ? foot.gap : distance_to_trims(point, foot.uv, enough, {});
}

TriangleSamples sample_triangles(const ExactFace& face, FaceSampler& sampler, const IndexedPart& part,
                                 std::size_t index, Allowance allowance, ProgressMeter& meter) {
    const PartMesh& mesh = part.mesh();
    const FaceMesh& own = mesh.faces[index];
    const double precision = sampling_precision * allowance.tolerance;
    TriangleSamples found;
    std::vector<glm::dvec3> normals(own.vertices.count);
    std::vector<bool> corner_is_done(own.vertices.count);
    for (std::size_t v = 0; v < normals.size(); ++v)
        normals[v] = face.surface.normal(mesh.parameters[own.vertices.first + v]) * (face.face.reversed ? -1.0 : 1.0);

    for (auto t = static_cast<std::uint32_t>(own.triangles.first); t < own.triangles.end(); ++t) {
        meter.poll(t);
        const glm::uvec3 at = mesh.triangles[t];
        const Corners corners = part.corners(t);
        const glm::uvec3 local = at - static_cast<std::uint32_t>(own.vertices.first);
        const glm::dvec3 area = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
        if (!(glm::dot(area, normals[local.x] + normals[local.y] + normals[local.z]) > 0)) ++found.folds;

        const auto parameters_at = [&](const glm::dvec3& weights) {
            return weights.x * mesh.parameters[at.x] + weights.y * mesh.parameters[at.y] +
                   weights.z * mesh.parameters[at.z];
        };
        const auto take = [&](const glm::dvec3& weights) {
            const glm::dvec3 point =
                mesh.origin + weights.x * corners[0] + weights.y * corners[1] + weights.z * corners[2];
            double distance = sampler.distance(point, parameters_at(weights), precision, found.distance);
            // The first start may have led to a false minimum.
            constexpr int steps = 8;
            for (int i = 0; i <= steps && distance > std::max(found.distance, allowance.tolerance); ++i) {
                for (int j = 0; i + j <= steps && distance > std::max(found.distance, allowance.tolerance); ++j) {
                    const glm::dvec3 start = glm::dvec3(i, j, steps - i - j) / double{steps};
                    distance =
                        std::min(distance, sampler.distance(point, parameters_at(start), precision, found.distance));
                }
            }
            found.distance = std::max(found.distance, distance);
        };
        take(glm::dvec3(1.0 / 3));
        for (int i = 0; i < 3; ++i) {
            glm::dvec3 weights(0);
            weights[i] = 1;
            if (!corner_is_done[local[i]]) take(weights);
            corner_is_done[local[i]] = true;
            weights[i] = weights[(i + 1) % 3] = 0.5;
            const std::uint32_t neighbour = part.twin(3 * t + i) / 3;
            if (neighbour > t || neighbour < own.triangles.first) take(weights);
        }
    }
    return found;
}

}  // namespace knotwork::proof
