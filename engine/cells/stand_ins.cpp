#include "cells/stand_ins.hpp"

#include <algorithm>
#include <set>

#include "cells/simplifier.hpp"
#include "cells/splines.hpp"
#include "cells/triangles.hpp"
#include "model/planar.hpp"

namespace knotwork::gpu {
namespace {

/// Making a cell's stand-ins takes about as long as drawing it a hundred times in software.
constexpr std::size_t fewest_instances = 8;
constexpr std::size_t fewest_triangles_in_all = 50'000;
/// As shares of the part's diagonal. At half a pixel of error, the finest serves up to 100 pixels across.
constexpr double mesh_share = 2e-3;
constexpr double finest_share = 5e-3;
/// Errors grow by half of an octave at a time, up to the part's own size.
constexpr int error_steps = 16;
/// Thinning takes time in the square of this.
constexpr std::size_t most_lines_to_thin = 1000;
/// Between samples, a stand-in may be a little farther.
constexpr double sample_margin = 0.9;

double signed_volume(const PartMesh& mesh) {
    double sum = 0;
    for (const glm::uvec3& t : mesh.triangles) {
        const auto at = [&](int k) { return glm::dvec3(mesh.positions[t[k]]) - glm::dvec3(mesh.positions[0]); };
        sum += glm::dot(at(0), glm::cross(at(1), at(2))) / 6;
    }
    return sum;
}

/// The lines to draw, without those that others are near enough to stand for, such as the two sides of a fillet.
std::vector<const Simplifier::Segment*> needed_lines(const Simplifier& simplifier, const Part& part,
                                                     const PartMesh& mesh, double distance) {
    std::vector<const Simplifier::Segment*> lines;
    for (const Simplifier::Segment& line : simplifier.segments()) {
        // Ready-made triangles have no edges.
        if (line.alive && line.face < part.faces.size()) lines.push_back(&line);
    }
    if (lines.size() > most_lines_to_thin) return lines;
    const std::vector<glm::vec3>& p = mesh.positions;
    std::ranges::stable_sort(lines, std::greater(),
                             [&](const auto* line) { return glm::distance(p[line->points.x], p[line->points.y]); });
    std::vector<const Simplifier::Segment*> kept;
    for (const Simplifier::Segment* line : lines) {
        // One line must be near all of it, since then it is near what lies between the samples too.
        const auto covers = [&](const Simplifier::Segment* other) {
            return (line->tangent || !other->tangent) &&
                   std::ranges::all_of(line->samples, [&](const glm::vec3& sample) {
                       return distance_to_segment(glm::dvec3(sample), p[other->points.x], p[other->points.y]) <=
                              distance;
                   });
        };
        if (std::ranges::none_of(kept, covers)) kept.push_back(line);
    }
    return kept;
}

/// Triangles that have come to lie on each other are drawn once.
Drawing draw_simplified(const Simplifier& simplifier, const Part& part, const PartMesh& mesh, const StoredPart& stored,
                        double distance) {
    const auto position = [&](std::uint32_t point) {
        return glm::vec3(mesh.origin - stored.origin + glm::dvec3(mesh.positions[point]));
    };
    Drawing drawing;
    std::set<std::array<std::uint32_t, 3>> seen;
    for (const Simplifier::Triangle& t : simplifier.triangles()) {
        std::array key{t.points.x, t.points.y, t.points.z};
        std::rotate(key.begin(), std::ranges::min_element(key), key.end());
        if (!t.alive || !seen.insert(key).second) continue;
        const Region& domain = stored.faces[t.face].domain;
        glm::uvec3 normals;
        std::array<glm::vec2, 3> parameters;
        for (int k = 0; k < 3; ++k) {
            const glm::dvec2& uv = mesh.parameters[t.sources[k]];
            normals[k] = pack_normal(mesh.normals[t.sources[k]]);
            parameters[k] = {(uv.x - domain.u.min) / domain.u.length(), (uv.y - domain.v.min) / domain.v.length()};
        }
        drawing.cells.push_back(
            flat_cell(t.face, {position(t.points.x), position(t.points.y), position(t.points.z)}, normals, parameters));
    }
    for (const Simplifier::Segment* line : needed_lines(simplifier, part, mesh, distance)) {
        drawing.lines.push_back({.start = position(line->points.x),
                                 .end = position(line->points.y),
                                 .colour = pack_colour(mesh.faces[line->face].colour),
                                 .kind = line->tangent ? shaders::line_tangent_edge : shaders::line_edge});
    }
    return drawing;
}

}  // namespace

std::vector<bool> worth_standing_in_for(std::span<const CellPart> plan) {
    std::size_t triangles = 0;
    std::vector<bool> worth;
    for (const CellPart& part : plan) {
        std::size_t own = 0;
        for (const CellFace& face : part.faces) own += face.triangles.size();
        for (const TriangleSet& set : part.part->triangle_sets) own += set.triangles.size();
        triangles += own * part.instances;
        worth.push_back(own > 0 && part.instances >= fewest_instances);
    }
    return triangles < fewest_triangles_in_all ? std::vector<bool>(plan.size()) : worth;
}

std::vector<Drawing> make_stand_ins(const Part& part, const StoredPart& stored, const Drawing& exact,
                                    std::vector<shaders::FaceRecord>& records) {
    const double diagonal = bounds(part).diagonal();
    if (!(diagonal > 0)) return {};
    const Mesh whole = tessellate({.parts = {part}, .instances = {{}}},
                                  {.tolerance = mesh_share * diagonal, .angle = 90, .threads = 1});
    const PartMesh& mesh = whole.parts[0];
    if (!whole.failures.empty() || mesh.triangles.empty()) return {};
    Simplifier simplifier(mesh);
    const bool is_solid = simplifier.is_closed() && signed_volume(mesh) > 0;
    std::vector<std::uint32_t> caps = cap_flags(part);
    caps.resize(mesh.faces.size());
    for (std::uint32_t f = 0; f < mesh.faces.size(); ++f)
        records.push_back({{stored.faces[f].surface, pack_colour(mesh.faces[f].colour),
                            (is_solid ? shaders::face_hides_back : 0) | caps[f], f},
                           {0, 0, 1, 1}});

    std::vector<Drawing> stand_ins;
    // An exact cell is at least two triangles, and is drawn even if it faces away.
    std::size_t size = 2 * (exact.cells.size() + exact.lines.size());
    for (int step = 0; step < error_steps; ++step) {
        const double error = finest_share * diagonal * std::exp2(step / 2.0);
        simplifier.simplify(sample_margin * (error - whole.mesh_error));
        Drawing drawing = draw_simplified(simplifier, part, mesh, stored, error - whole.mesh_error);
        drawing.error = static_cast<float>(error);
        std::ranges::copy_if(exact.lines, std::back_inserter(drawing.lines), [](const shaders::Line& line) {
            return (line.kind & (shaders::line_edge | shaders::line_tangent_edge)) == 0;
        });
        sort_lines(drawing.lines);
        const std::size_t own = drawing.cells.size() + drawing.lines.size();
        if (5 * own > 4 * size) continue;
        size = own;
        stand_ins.push_back(std::move(drawing));
    }
    return stand_ins;
}

}  // namespace knotwork::gpu
