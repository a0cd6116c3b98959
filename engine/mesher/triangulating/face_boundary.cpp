// Tracing walks each loop, and gives every sample of its edges a vertex at the trim's (u, v). Where two trims meet in
// space but not in (u, v), as at a pole, the gap is bridged by vertices that all stand for one node.
// Sealing compares the sides that the boundary should have with those on which the triangles end. Equal sides cancel,
// what is left forms closed rings, and each ring is filled. That keeps the mesh watertight even where a file's trims
// cross.
#include "mesher/triangulating/face_boundary.hpp"

#include <algorithm>
#include <map>

#include "base/assertion.hpp"

namespace knotwork {
namespace {

class Tracer {
public:
    Tracer(const FaceJob& job, FaceTriangles& mesh, std::vector<BoundarySide>& sides)
        : job_(job), part_(job.part), grid_(job.surface.grid), mesh_(mesh), sides_(sides) {}

    void trace_loop(std::uint32_t first_trim, std::uint32_t count) {
        const std::uint32_t first = mesh_.add_vertex(end_of(first_trim, false), node_of(first_trim, false));
        for (std::uint32_t t = first_trim; t < first_trim + count; ++t) {
            const Trim& trim = *job_.trims[t].trim;
            const auto last = static_cast<std::uint32_t>(samples_of(t).size() - 1);
            const bool closes = t + 1 == first_trim + count;
            const std::uint32_t following = closes ? first_trim : t + 1;
            const glm::dvec2 resume = end_of(following, false);
            const std::size_t bridge = bridge_steps(end_of(t, true), resume);
            for (std::uint32_t step = 1; step <= last; ++step) {
                const std::uint32_t sample = trim.reversed ? last - step : step;
                const bool merged = step == last && bridge == 0;
                add_side(merged ? resume : place(t, sample), part_.node(trim.edge, sample), t,
                         trim.reversed ? sample : sample - 1, merged && closes ? first : none);
            }
            const glm::dvec2 gap_start = mesh_.parameters.back();
            for (std::size_t step = 1; step <= bridge; ++step) {
                const double share = static_cast<double>(step) / static_cast<double>(bridge);
                add_side(step == bridge ? resume : gap_start + share * (resume - gap_start), node_of(following, false),
                         BoundarySide::no_trim, 0, step == bridge && closes ? first : none);
            }
        }
    }

private:
    static constexpr std::uint32_t none = ~0U;

    const std::vector<double>& samples_of(std::uint32_t trim) const {
        return part_.edges[job_.trims[trim].trim->edge].samples.parameters;
    }
    std::size_t end_sample(std::uint32_t trim, bool last) const {
        return last != job_.trims[trim].trim->reversed ? samples_of(trim).size() - 1 : 0;
    }
    glm::dvec2 end_of(std::uint32_t trim, bool last) const { return place(trim, end_sample(trim, last)); }
    Node node_of(std::uint32_t trim, bool last) const {
        return part_.node(job_.trims[trim].trim->edge, end_sample(trim, last));
    }

    /// A sample's parameters. One that is all but on a crease goes exactly onto it.
    glm::dvec2 place(std::uint32_t trim, std::size_t sample) const {
        glm::dvec2 uv = job_.patches().clamp(job_.trims[trim].curve.point(samples_of(trim)[sample]));
        for (int axis = 0; axis < 2 && grid_; ++axis) {
            const std::vector<double>& creases = grid_->creases(axis);
            if (creases.empty()) continue;
            const double near = 1e-7 * (grid_->lines(axis).back() - grid_->lines(axis).front());
            const auto crease = std::lower_bound(creases.begin(), creases.end(), uv[axis] - near);
            if (crease != creases.end() && *crease <= uv[axis] + near) uv[axis] = *crease;
        }
        return uv;
    }

    /// Trims that meet in space may be far apart in (u, v), as at a pole. Small gaps are just closed.
    std::size_t bridge_steps(glm::dvec2 from, glm::dvec2 to) const {
        if (!grid_ || grid_->flat()) return 0;
        const glm::dvec2 cells = glm::abs(grid_->to_cells(to) - grid_->to_cells(from));
        const double widest = std::max(cells.x, cells.y);
        return widest < 0.05 ? 0 : static_cast<std::size_t>(std::ceil(widest - 1e-2));
    }

    void add_side(glm::dvec2 uv, Node node, std::uint32_t trim, std::uint32_t sample, std::uint32_t existing) {
        const auto from = static_cast<std::uint32_t>(mesh_.nodes.size() - 1);
        sides_.push_back({from, existing == none ? mesh_.add_vertex(uv, node) : existing, trim, sample});
    }

    const FaceJob& job_;
    const PartPlan& part_;
    const std::optional<SampleGrid>& grid_;
    FaceTriangles& mesh_;
    std::vector<BoundarySide>& sides_;
};

/// Ear clipping. Cutting off the corner with the shortest diagonal first closes a thin ring from its ends, like a zip.
void fill_ring(const BezierGrid& surface, FaceTriangles& mesh, std::vector<std::uint32_t> ring) {
    std::vector<glm::dvec3> points;
    points.reserve(ring.size());
    for (const std::uint32_t vertex : ring) points.push_back(surface.point(mesh.parameters[vertex]));
    while (ring.size() > 2) {
        const std::size_t count = ring.size();
        const auto diagonal = [&](std::size_t i) {
            return glm::distance(points[(i + count - 1) % count], points[(i + 1) % count]);
        };
        std::size_t best = 0;
        for (std::size_t i = 1; i < count; ++i) {
            if (diagonal(i) < diagonal(best)) best = i;
        }
        mesh.triangles.emplace_back(ring[(best + count - 1) % count], ring[best], ring[(best + 1) % count]);
        ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(best));
        points.erase(points.begin() + static_cast<std::ptrdiff_t>(best));
    }
}

/// A vertex on a crease has two normals. The triangles below the crease get a copy whose parameter is just below it.
void split_creases_across(const std::vector<double>& creases, int axis, FaceTriangles& mesh,
                          std::vector<std::uint32_t>& originals) {
    if (creases.empty()) return;
    std::vector<std::uint32_t> copies(mesh.parameters.size(), 0);
    for (glm::uvec3& triangle : mesh.triangles) {
        const double lowest = std::min(
            {mesh.parameters[triangle.x][axis], mesh.parameters[triangle.y][axis], mesh.parameters[triangle.z][axis]});
        for (int corner = 0; corner < 3; ++corner) {
            const std::uint32_t vertex = triangle[corner];
            glm::dvec2 uv = mesh.parameters[vertex];
            if (uv[axis] == lowest || !std::binary_search(creases.begin(), creases.end(), uv[axis])) continue;
            if (copies[vertex] == 0) {
                uv[axis] = just_below(uv[axis]);
                copies[vertex] = mesh.add_vertex(uv, mesh.nodes[vertex]);
                originals.push_back(vertex);
            }
            triangle[corner] = copies[vertex];
        }
    }
}

}  // namespace

std::vector<BoundarySide> trace_boundary(const FaceJob& job, FaceTriangles& mesh) {
    std::size_t count = 0;
    for (const TrimPlan& trim : job.trims) count += job.part.edges[trim.trim->edge].samples.pieces.size();
    mesh.parameters.reserve(count);
    mesh.nodes.reserve(count);
    std::vector<BoundarySide> sides;
    sides.reserve(count);
    Tracer tracer(job, mesh, sides);
    std::uint32_t first = 0;
    for (const Loop& loop : job.face.loops) {
        if (!loop.empty()) tracer.trace_loop(first, static_cast<std::uint32_t>(loop.size()));
        first += static_cast<std::uint32_t>(loop.size());
    }
    return sides;
}

void seal(const FaceJob& job, std::span<const BoundarySide> boundary, std::span<const glm::uvec2> rim,
          FaceTriangles& mesh) {
    struct Entry {
        std::pair<Node, Node> ends;
        glm::uvec2 vertices;
        int count;
    };
    std::vector<Entry> entries;
    entries.reserve(rim.size() + boundary.size());
    const auto enter = [&](std::uint32_t from, std::uint32_t to, int count) {
        if (mesh.nodes[from] < mesh.nodes[to])
            entries.push_back({{mesh.nodes[from], mesh.nodes[to]}, {from, to}, count});
        if (mesh.nodes[to] < mesh.nodes[from])
            entries.push_back({{mesh.nodes[to], mesh.nodes[from]}, {to, from}, -count});
    };
    for (const BoundarySide& side : boundary) enter(side.from, side.to, 1);
    for (const glm::uvec2 side : rim) enter(side.x, side.y, -1);
    std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.ends < b.ends; });

    // Both are closed, so what does not cancel forms closed rings.
    std::multimap<Node, glm::uvec2> missing;
    for (std::size_t i = 0; i < entries.size();) {
        const Entry& entry = entries[i];
        int count = 0;
        for (; i < entries.size() && entries[i].ends == entry.ends; ++i) count += entries[i].count;
        for (; count > 0; --count) missing.emplace(entry.ends.first, entry.vertices);
        for (; count < 0; ++count) missing.emplace(entry.ends.second, glm::uvec2(entry.vertices.y, entry.vertices.x));
    }
    if (missing.empty()) return;
    std::map<std::pair<Node, Node>, bool> is_shared;
    for (const BoundarySide& side : boundary) {
        if (side.trim == BoundarySide::no_trim) continue;
        is_shared[{mesh.nodes[side.from], mesh.nodes[side.to]}] |= job.edge_of(side).shared;
    }
    while (!missing.empty()) {
        std::vector<std::uint32_t> ring;
        std::array<int, 2> free_and_shared{};
        for (auto side = missing.begin(); side != missing.end();) {
            const glm::uvec2 ends = side->second;
            missing.erase(side);
            ring.push_back(ends.x);
            const auto own = is_shared.find({mesh.nodes[ends.x], mesh.nodes[ends.y]});
            if (own != is_shared.end()) ++free_and_shared[own->second ? 1 : 0];
            side = mesh.nodes[ends.y] == mesh.nodes[ring.front()] ? missing.end() : missing.find(mesh.nodes[ends.y]);
        }
        KNOTWORK_ASSERT(ring.size() > 2);
        // No other face waits along a free edge, so where two holes overlap there is nothing to close.
        if (free_and_shared[0] == 0 || free_and_shared[1] > 0) fill_ring(job.patches(), mesh, std::move(ring));
    }
}

std::vector<std::uint32_t> split_creases(const FaceJob& job, FaceTriangles& mesh) {
    std::vector<std::uint32_t> originals;
    for (int axis = 0; axis < 2 && job.surface.grid; ++axis)
        split_creases_across(job.surface.grid->creases(axis), axis, mesh, originals);
    return originals;
}

}  // namespace knotwork
