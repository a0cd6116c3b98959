#include "cells/simplifier.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "model/planar.hpp"

namespace knotwork::gpu {
namespace {

/// Trying a collapse takes time in the square of this.
constexpr std::size_t most_triangles_at_a_point = 40;
/// Normals that agree this well mark a seam, which is not drawn.
constexpr float seam_cosine = 0.995F;

template <class Points>
bool has_point(const Points& points, std::uint32_t point) {
    return glm::any(glm::equal(points, Points(point)));
}

template <class Points>
Points with_moved(const Points& points, std::uint32_t from, std::uint32_t to) {
    return glm::mix(points, Points(to), glm::equal(points, Points(from)));
}

}  // namespace

Simplifier::Simplifier(const PartMesh& mesh)
    : mesh_(mesh), triangles_at_(mesh.positions.size()), segments_at_(mesh.positions.size()) {
    const std::vector<glm::vec3>& p = mesh.positions;
    for (std::uint32_t f = 0; f < mesh.faces.size(); ++f) {
        for (const glm::uvec3& t :
             std::span(mesh.triangles).subspan(mesh.faces[f].triangles.first, mesh.faces[f].triangles.count)) {
            Triangle triangle{{mesh.welded[t.x], mesh.welded[t.y], mesh.welded[t.z]}, t, f};
            for (int k = 0; k < 3; ++k) {
                const std::uint32_t point = triangle.points[k];
                const std::uint32_t next = triangle.points[(k + 1) % 3];
                if (triangles_at_[point].empty()) triangle.samples.push_back(p[point]);
                if (point < next) triangle.samples.push_back((p[point] + p[next]) / 2.0F);
                triangles_at_[point].push_back(static_cast<std::uint32_t>(triangles_.size()));
            }
            triangles_.push_back(std::move(triangle));
        }
    }
    find_lines();
}

void Simplifier::find_lines() {
    const auto key = [](std::uint64_t from, std::uint64_t to) { return from << 32U | to; };
    std::unordered_map<std::uint64_t, std::pair<const Triangle*, int>> sides(3 * triangles_.size());
    for (const Triangle& t : triangles_) {
        for (int k = 0; k < 3; ++k) sides[key(t.points[k], t.points[(k + 1) % 3])] = {&t, k};
    }
    for (const Triangle& t : triangles_) {
        for (int k = 0; k < 3; ++k) {
            const glm::uvec2 ends(t.points[k], t.points[(k + 1) % 3]);
            const auto found = sides.find(key(ends.y, ends.x));
            closed_ = closed_ && found != sides.end();
            bool tangent = false;
            if (found != sides.end()) {
                const Triangle& twin = *found->second.first;
                const int side = found->second.second;
                const auto agree = [&](int own, int other) {
                    return glm::dot(mesh_.normals[t.sources[own % 3]], mesh_.normals[twin.sources[other % 3]]) >
                           seam_cosine;
                };
                tangent = agree(k, side + 1) || agree(k + 1, side);
                if (&twin < &t || (twin.face == t.face && tangent)) continue;
            }
            for (const std::uint32_t end : {ends.x, ends.y})
                segments_at_[end].push_back(static_cast<std::uint32_t>(segments_.size()));
            const glm::vec3& start = mesh_.positions[ends.x];
            const glm::vec3& end = mesh_.positions[ends.y];
            segments_.push_back({ends, t.face, {start, (start + end) / 2.0F, end}, tangent});
        }
    }
}

void Simplifier::simplify(double distance) {
    // In each round, short edges go first, and a point takes part once. A point is tried again only after a change.
    std::vector<bool> worth_trying(mesh_.positions.size(), true);
    for (bool changed = true; std::exchange(changed, false);) {
        std::vector<std::tuple<float, std::uint32_t, std::uint32_t>> edges;
        for (const Triangle& t : triangles_) {
            for (int k = 0; k < 6 && t.alive; ++k) {
                const std::uint32_t from = t.points[k % 3];
                const std::uint32_t to = t.points[(k + 1 + k / 3) % 3];
                if (worth_trying[from])
                    edges.emplace_back(glm::distance(mesh_.positions[from], mesh_.positions[to]), from, to);
            }
        }
        std::ranges::sort(edges);
        edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
        worth_trying.assign(worth_trying.size(), false);
        std::vector<bool> taken(mesh_.positions.size());
        for (const auto& [length, from, to] : edges) {
            if (taken[from] || taken[to] || !try_collapse({from, to, distance})) continue;
            changed = taken[from] = taken[to] = true;
            for (const std::uint32_t t : triangles_at_[to]) {
                for (int k = 0; k < 3; ++k) worth_trying[triangles_[t].points[k]] = true;
            }
        }
    }
}

bool Simplifier::try_collapse(const Collapse& collapse) {
    std::vector<std::uint32_t> carriers;
    if (triangles_at_[collapse.from].size() > most_triangles_at_a_point || !lines_can_follow(collapse) ||
        would_fold(collapse) || !find_carriers(collapse, carriers))
        return false;
    move_lines(collapse);
    move_triangles(collapse, carriers);
    return true;
}

const Simplifier::Segment* Simplifier::segment_along(const Collapse& collapse) const {
    for (const std::uint32_t index : segments_at_[collapse.from]) {
        if (has_point(segments_[index].points, collapse.to)) return &segments_[index];
    }
    return nullptr;
}

/// Each line that moves must stay near its own stretch, and near the one that it takes over. Being near some other
/// line would not do: the rim of a hole could then cut a notch across to the outside.
bool Simplifier::lines_can_follow(const Collapse& collapse) const {
    const std::vector<glm::vec3>& p = mesh_.positions;
    const Segment* along = segment_along(collapse);
    const double step = along != nullptr ? 0 : glm::distance(p[collapse.from], p[collapse.to]);
    return std::ranges::all_of(segments_at_[collapse.from], [&](std::uint32_t index) {
        const Segment& own = segments_[index];
        // The last piece of a line stays, or the line would be lost.
        if (&own == along) return segments_at_[collapse.from].size() > 1;
        const glm::uvec2 ends = with_moved(own.points, collapse.from, collapse.to);
        const auto is_near = [&](const Segment& stretch) {
            return stretch.drift + step <= collapse.distance &&
                   std::ranges::all_of(stretch.samples, [&](const glm::vec3& sample) {
                       return distance_to_segment(glm::dvec3(sample), p[ends.x], p[ends.y]) <= collapse.distance;
                   });
        };
        return is_near(own) && (along == nullptr || is_near(*along));
    });
}

/// A triangle that is turned over may reach out of the model by its own height.
bool Simplifier::would_fold(const Collapse& collapse) const {
    return std::ranges::any_of(triangles_at_[collapse.from], [&](std::uint32_t index) {
        const Triangle& t = triangles_[index];
        const glm::uvec3 moved = with_moved(t.points, collapse.from, collapse.to);
        const glm::dvec3 a = mesh_.positions[moved.y] - mesh_.positions[moved.x];
        const glm::dvec3 b = mesh_.positions[moved.z] - mesh_.positions[moved.x];
        const glm::dvec3 area = glm::cross(a, b);
        const glm::dvec3 normal = mesh_.normals[t.sources.x] + mesh_.normals[t.sources.y] + mesh_.normals[t.sources.z];
        return glm::dot(area, normal) < 0 &&
               glm::length(area) >
                   collapse.distance / 2 * std::max({glm::length(a), glm::length(b), glm::distance(a, b)});
    });
}

/// For each sample of the triangles at `from`, in order, one at either end that would be near enough afterwards.
bool Simplifier::find_carriers(const Collapse& collapse, std::vector<std::uint32_t>& carriers) const {
    const std::vector<glm::vec3>& p = mesh_.positions;
    std::vector<std::uint32_t> lasting;
    for (const auto& [own, other] : {std::pair(collapse.from, collapse.to), {collapse.to, collapse.from}}) {
        for (const std::uint32_t index : triangles_at_[own]) {
            if (!has_point(triangles_[index].points, other)) lasting.push_back(index);
        }
    }
    const auto find_near = [&](const glm::vec3& sample) {
        const auto found = std::ranges::find_if(lasting, [&](std::uint32_t index) {
            const glm::uvec3 t = with_moved(triangles_[index].points, collapse.from, collapse.to);
            return distance_to_triangle(sample, {p[t.x], p[t.y], p[t.z]}) <= collapse.distance;
        });
        if (found == lasting.end()) return false;
        // The next sample is likely to be near the same one.
        std::iter_swap(found, lasting.begin());
        return true;
    };
    // The point that goes is the likeliest to be left too far away.
    if (!find_near(p[collapse.from])) return false;
    for (const std::uint32_t index : triangles_at_[collapse.from]) {
        for (const glm::vec3& sample : triangles_[index].samples) {
            if (!find_near(sample)) return false;
            carriers.push_back(lasting[0]);
        }
    }
    return true;
}

void Simplifier::move_lines(const Collapse& collapse) {
    const Segment* along = segment_along(collapse);
    const float step =
        along != nullptr ? 0 : glm::distance(mesh_.positions[collapse.from], mesh_.positions[collapse.to]);
    const auto take_over = [](Segment& own, const Segment& other) {
        own.drift = std::max(own.drift, other.drift);
        own.samples.insert(own.samples.end(), other.samples.begin(), other.samples.end());
        const auto key = [](const glm::vec3& sample) { return std::tuple(sample.x, sample.y, sample.z); };
        std::ranges::sort(own.samples, {}, key);
        own.samples.erase(std::unique(own.samples.begin(), own.samples.end()), own.samples.end());
    };
    for (const std::uint32_t index : std::exchange(segments_at_[collapse.from], {})) {
        Segment& own = segments_[index];
        const std::uint32_t far_end = own.points.x == collapse.from ? own.points.y : own.points.x;
        if (&own != along) {
            own.points = with_moved(own.points, collapse.from, collapse.to);
            own.drift += step;
            if (along != nullptr) take_over(own, *along);
        }
        // Lines that come to lie on each other become one.
        const Segment* twin = &own == along ? nullptr : segment_along({collapse.to, far_end, 0});
        if (twin != nullptr) {
            Segment& kept = segments_[twin - segments_.data()];
            take_over(kept, own);
            kept.tangent = kept.tangent && own.tangent;
        }
        own.alive = &own != along && twin == nullptr;
        if (own.alive) {
            segments_at_[collapse.to].push_back(index);
        } else {
            std::erase(segments_at_[far_end], index);
        }
    }
}

/// A corner that moves takes the likest normal that its own face has there, if it has one.
void Simplifier::take_sources(const Collapse& collapse, Triangle& moved) const {
    const auto corner_at = [](const Triangle& t, std::uint32_t point) {
        return t.points.x == point ? 0 : t.points.y == point ? 1 : 2;
    };
    std::uint32_t& source = moved.sources[corner_at(moved, collapse.from)];
    const glm::vec3 normal = mesh_.normals[source];
    float likeness = 0.1F;
    for (const std::uint32_t index : triangles_at_[collapse.to]) {
        const Triangle& there = triangles_[index];
        const std::uint32_t other = there.sources[corner_at(there, collapse.to)];
        if (there.face != moved.face || glm::dot(mesh_.normals[other], normal) <= likeness) continue;
        likeness = glm::dot(mesh_.normals[other], normal);
        source = other;
    }
}

void Simplifier::move_triangles(const Collapse& collapse, std::span<const std::uint32_t> carriers) {
    for (const std::uint32_t index : triangles_at_[collapse.from]) take_sources(collapse, triangles_[index]);
    std::vector<glm::vec3> samples;
    for (const std::uint32_t index : std::exchange(triangles_at_[collapse.from], {})) {
        Triangle& own = triangles_[index];
        samples.insert(samples.end(), own.samples.begin(), own.samples.end());
        own.samples.clear();
        own.alive = !has_point(own.points, collapse.to);
        own.points = with_moved(own.points, collapse.from, collapse.to);
        if (own.alive) triangles_at_[collapse.to].push_back(index);
        for (int k = 0; k < 3 && !own.alive; ++k) std::erase(triangles_at_[own.points[k]], index);
    }
    for (std::size_t i = 0; i < samples.size(); ++i) triangles_[carriers[i]].samples.push_back(samples[i]);
}

}  // namespace knotwork::gpu
