// Finds triangles that pass through each other. Box trees give the pairs that are near, and each pair is tested
// exactly, allowing for the rounding of triangles that only touch.
// Triangles are searched in *groups*, which are mostly faces. But where many faces meet at one vertex, as at the apex
// of a pyramid, all of their boxes meet too. The triangles at such a *hub* are a group of their own, and are paired by
// the directions in which they leave it.
#include "verify/crossings.hpp"

#include <algorithm>
#include <map>
#include <mutex>

#include "base/parallel.hpp"
#include "spline/de_boor.hpp"

namespace knotwork::proof {
namespace {

/// Triangles that are meant to touch overlap by their corners' rounding: half a step of float32 on each of three axes,
/// for each of the two. This is that as a share of the greatest coordinate, rounded up.
constexpr double touching_share = 0x1p-22;
/// Where fewer meet, trying every pair of them is quick enough.
constexpr std::uint32_t fewest_faces_at_hub = 32;
/// A group that has more than this many times a flat one's triangles takes longer to measure than to search.
constexpr std::size_t most_size_ratio = 8;

/// The heights of a triangle's corners over another's plane, if it reaches to both sides by more than `touching`.
bool straddles(const Corners& triangle, const glm::dvec3& origin, const glm::dvec3& area, double touching,
               glm::dvec3& heights) {
    for (int i = 0; i < 3; ++i) heights[i] = glm::dot(triangle[i] - origin, area);
    const double least =
        std::min(std::max({heights.x, heights.y, heights.z}), -std::min({heights.x, heights.y, heights.z}));
    return least > 0 && least * least > touching * touching * glm::dot(area, area);
}

/// Where a triangle meets the plane that `heights` are measured from, along a line in that plane.
Interval stretch_in_plane(const Corners& triangle, const glm::dvec3& heights, const glm::dvec3& line) {
    Interval stretch{INFINITY, -INFINITY};
    for (int i = 0; i < 3; ++i) {
        const int next = (i + 1) % 3;
        if ((heights[i] > 0) == (heights[next] > 0)) continue;
        const double at =
            glm::dot(glm::mix(triangle[i], triangle[next], heights[i] / (heights[i] - heights[next])), line);
        stretch = {std::min(stretch.min, at), std::max(stretch.max, at)};
    }
    return stretch;
}

/// Möller's test (1997): each meets the other's plane in a stretch of one line, and they cross if those overlap.
bool triangles_cross(const Corners& a, const Corners& b, double touching) {
    const glm::dvec3 area_a = glm::cross(a[1] - a[0], a[2] - a[0]);
    glm::dvec3 heights_b;
    if (!straddles(b, a[0], area_a, touching, heights_b)) return false;
    const glm::dvec3 area_b = glm::cross(b[1] - b[0], b[2] - b[0]);
    glm::dvec3 heights_a;
    if (!straddles(a, b[0], area_b, touching, heights_a)) return false;
    const glm::dvec3 line = glm::normalize(glm::cross(area_a, area_b));
    const Interval on_a = stretch_in_plane(a, heights_a, line);
    const Interval on_b = stretch_in_plane(b, heights_b, line);
    return std::min(on_a.max, on_b.max) - std::max(on_a.min, on_b.min) > touching;
}

struct Group {
    std::uint32_t body = 0;
    std::uint32_t hub = no_index;  ///< A joint.
    std::vector<std::uint32_t> triangles{};
    const BoxTree* tree = nullptr;
    BoxTree own_tree{};      ///< Unless it is a whole face, which has one already.
    glm::dvec3 normal{0};    ///< The mean, of length 1 or 0.
    Interval heights{0, 0};  ///< Of its corners, along that.
};

class CrossingFinder {
public:
    CrossingFinder(const IndexedPart& part, ProgressMeter& meter) : part_(part), mesh_(part.mesh()), meter_(meter) {
        const FloatBox whole = part.face_tree().box();
        const glm::vec3 farthest = glm::max(-whole.min, whole.max);
        touching_ = touching_share * std::max({farthest.x, farthest.y, farthest.z});
    }

    std::vector<FaceCrossing> run(std::span<const std::uint32_t> bodies, int threads) {
        form_groups(bodies);
        parallel_for(groups_.size(), threads, [&](std::size_t g) { describe(g); });
        std::vector<BoxTree::Entry> entries;
        std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs;
        for (std::uint32_t g = 0; g < groups_.size(); ++g) {
            if (groups_[g].triangles.empty()) continue;
            entries.push_back({groups_[g].tree->box(), g});
            pairs.emplace_back(g, g);
        }
        const BoxTree tree(std::move(entries));
        tree.pairs(tree, [&](std::uint32_t a, std::uint32_t b) {
            if (groups_[a].body == groups_[b].body) pairs.emplace_back(a, b);
        });
        parallel_for(pairs.size(), threads,
                     [&](std::size_t i) { search(groups_[pairs[i].first], groups_[pairs[i].second]); });
        std::vector<FaceCrossing> found;
        for (const auto& [faces, count] : counts_) found.push_back({faces.first, faces.second, count});
        return found;
    }

private:
    /// The faces come first, without their triangles at hubs.
    void form_groups(std::span<const std::uint32_t> bodies) {
        std::vector<std::uint32_t> faces_at(mesh_.positions.size());
        for (const std::uint32_t joint : mesh_.welded) ++faces_at[joint];
        groups_.resize(bodies.size());
        std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> hubs;
        for (std::size_t f = 0; f < bodies.size(); ++f) {
            const Range own = mesh_.faces[f].triangles;
            groups_[f].body = bodies[f];
            groups_[f].triangles.reserve(own.count);
            for (auto t = static_cast<std::uint32_t>(own.first); t < own.end(); ++t) {
                const std::uint32_t busiest =
                    std::max({part_.joint_at(3 * t), part_.joint_at(3 * t + 1), part_.joint_at(3 * t + 2)},
                             [&](std::uint32_t a, std::uint32_t b) { return faces_at[a] < faces_at[b]; });
                std::size_t group = f;
                if (faces_at[busiest] >= fewest_faces_at_hub) {
                    group = hubs.try_emplace({busiest, bodies[f]}, groups_.size()).first->second;
                    if (group == groups_.size()) groups_.push_back({bodies[f], busiest});
                }
                groups_[group].triangles.push_back(t);
            }
        }
    }

    void describe(std::size_t index) {
        Group& group = groups_[index];
        if (group.hub == no_index && group.triangles.size() == mesh_.faces[index].triangles.count) {
            group.tree = &part_.tree_of(index);
        } else {
            group.own_tree = tree_of(group, [](const Corners& corners) { return box_of(corners); });
            group.tree = &group.own_tree;
        }
        glm::dvec3 area(0);
        for (const std::uint32_t t : group.triangles) {
            const Corners corners = part_.corners(t);
            area += glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
        }
        if (area == glm::dvec3(0)) return;
        group.normal = glm::normalize(area);
        group.heights = heights_of(group, group.normal);
    }

    template <class BoxOf>
    BoxTree tree_of(const Group& group, const BoxOf& box_around) const {
        std::vector<BoxTree::Entry> entries;
        entries.reserve(group.triangles.size());
        for (const std::uint32_t t : group.triangles)
            entries.push_back({FloatBox::around(box_around(part_.corners(t))), t});
        return BoxTree(std::move(entries));
    }

    Interval heights_of(const Group& group, const glm::dvec3& normal) const {
        Interval heights{INFINITY, -INFINITY};
        for (const std::uint32_t t : group.triangles) {
            for (const glm::dvec3& corner : part_.corners(t))
                heights = {std::min(heights.min, glm::dot(corner, normal)),
                           std::max(heights.max, glm::dot(corner, normal))};
        }
        return heights;
    }

    /// Flat faces have long fans of triangles, whose boxes meet each other's and their neighbours'.
    bool is_flat(const Group& group) const {
        return group.normal != glm::dvec3(0) && group.heights.length() <= touching_;
    }

    /// Whether `other` keeps to one side of a flat group.
    bool lies_beside(const Group& flat, const Group& other) const {
        if (!is_flat(flat) || other.triangles.size() > most_size_ratio * flat.triangles.size()) return false;
        const Interval heights = heights_of(other, flat.normal);
        return std::min(heights.max - flat.heights.min, flat.heights.max - heights.min) <= touching_;
    }

    /// Holds the directions, of length 1, from a corner of a triangle to the rest of it. They form an arc, which bulges
    /// from its chord by less than a quarter of that chord's square.
    static Box directions_from(const glm::dvec3& hub, const Corners& corners) {
        Box box;
        for (const glm::dvec3& corner : corners) {
            if (corner != hub) box.add(glm::normalize(corner - hub));
        }
        const double bulge = box.diagonal() * box.diagonal() / 4;
        return box.empty() ? Box{glm::dvec3(0), glm::dvec3(0)} : Box{box.min - bulge, box.max + bulge};
    }

    void search(const Group& one, const Group& other) {
        if (&one == &other ? is_flat(one) : lies_beside(one, other) || lies_beside(other, one)) return;
        std::size_t tried = 0;
        const auto test = [&](std::uint32_t a, std::uint32_t b) {
            meter_.poll(++tried, 1 << 16);
            if (!triangles_cross(part_.corners(a), part_.corners(b), touching_)) return;
            const std::lock_guard lock(mutex_);
            ++counts_[{mesh_.face_of(std::min(a, b)), mesh_.face_of(std::max(a, b))}];
        };
        if (&one == &other && one.hub != no_index) {
            const glm::dvec3 hub = mesh_.positions[one.hub];
            const BoxTree directions =
                tree_of(one, [&](const Corners& corners) { return directions_from(hub, corners); });
            directions.pairs(directions, test);
        } else {
            one.tree->pairs(*other.tree, test);
        }
    }

    const IndexedPart& part_;
    const PartMesh& mesh_;
    ProgressMeter& meter_;
    double touching_;
    std::vector<Group> groups_;
    std::mutex mutex_;
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> counts_;  ///< For each pair of faces that cross.
};

}  // namespace

std::vector<FaceCrossing> find_crossings(const IndexedPart& part, std::span<const std::uint32_t> bodies, int threads,
                                         ProgressMeter& meter) {
    return CrossingFinder(part, meter).run(bodies, threads);
}

}  // namespace knotwork::proof
