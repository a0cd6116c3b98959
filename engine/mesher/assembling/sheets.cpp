// Cuts a mesh apart at its non-manifold sides and vertices, as in Guéziec and others, "Cutting and stitching:
// converting sets of polygons to manifold surfaces", 2001. Where more than two triangles meet on a side, each is paired
// with the next one round that bounds the same solid. Following those pairs around a vertex gives its fans, and each
// fan gets a vertex of its own.
// A *joint* is a vertex with all that are welded to it. Its triangles form *fans* around it, and on a manifold only
// one. Corner 3t + i is vertex i of triangle t, and side 3t + i starts there.
#include "mesher/assembling/sheets.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>

#include "base/assertion.hpp"
#include "base/parallel.hpp"

namespace knotwork {
namespace {

/// In radians. Two triangles that are closer than this about their common side touch, and have no solid between them.
constexpr double touching_angle = 1e-3;
/// One joint is too little work to hand to a thread.
constexpr std::size_t joints_per_task = 512;
/// At a joint with more, such as the apex of a pyramid, searching through all of them at each step would take too long.
constexpr std::size_t most_unsorted_corners = 32;

class SheetSeparator {
public:
    explicit SheetSeparator(PartMesh& mesh) : mesh_(mesh) {}

    void run(std::span<const Range> suspects) {
        list_corners(suspects);
        find_pinches();
        if (pinches_.empty()) return;
        for (const std::uint32_t joint : pinches_) pair_sides(joint);
        for (const std::uint32_t joint : pinches_) find_fans(joint);
        for (const std::uint32_t joint : pinches_) part_double_sides(joint);
        give_fans_their_own_vertices();
    }

private:
    struct Corner {
        std::uint32_t index;
        std::uint32_t next;  ///< The joints of its triangle's other corners.
        std::uint32_t previous;
    };

    static std::uint32_t after(std::uint32_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }
    std::uint32_t& vertex_at(std::uint32_t corner) const {
        return mesh_.triangles[corner / 3][static_cast<int>(corner % 3)];
    }
    std::uint32_t joint_at(std::uint32_t corner) const { return mesh_.welded[vertex_at(corner)]; }
    std::span<const Corner> corners_at(std::uint32_t joint) const {
        return {corners_.data() + first_corner_[joint], corners_.data() + first_corner_[joint + 1]};
    }

    /// Only at joints of several vertices: one that is within a face has one fan.
    void list_corners(std::span<const Range> suspects) {
        std::vector<char> is_welded(mesh_.welded.size());
        for (std::uint32_t v = 0; v < is_welded.size(); ++v) {
            if (mesh_.welded[v] != v) is_welded[mesh_.welded[v]] = 1;
        }
        const auto for_each_corner = [&](const auto& take) {
            for (const Range range : suspects) {
                for (auto t = static_cast<std::uint32_t>(range.first); t < range.end(); ++t) {
                    const glm::uvec3 at = mesh_.triangles[t];
                    const std::array joints{mesh_.welded[at.x], mesh_.welded[at.y], mesh_.welded[at.z]};
                    for (std::uint32_t i = 0; i < 3; ++i) {
                        if (is_welded[joints[i]] != 0)
                            take(joints[i], Corner{3 * t + i, joints[(i + 1) % 3], joints[(i + 2) % 3]});
                    }
                }
            }
        };
        first_corner_.assign(is_welded.size() + 2, 0);
        for_each_corner([&](std::uint32_t joint, const Corner& /*corner*/) { ++first_corner_[joint + 2]; });
        std::partial_sum(first_corner_.begin(), first_corner_.end(), first_corner_.begin());
        corners_.resize(first_corner_.back());
        for_each_corner(
            [&](std::uint32_t joint, const Corner& corner) { corners_[first_corner_[joint + 1]++] = corner; });
        first_corner_.pop_back();
    }

    void find_pinches() {
        const std::size_t joints = first_corner_.size() - 1;
        std::vector<std::vector<std::uint32_t>> found((joints + joints_per_task - 1) / joints_per_task);
        parallel_for(found.size(), 0, [&](std::size_t task) {
            std::vector<Corner> sorted;
            for (auto joint = static_cast<std::uint32_t>(task * joints_per_task);
                 joint < std::min(joints, (task + 1) * joints_per_task); ++joint) {
                std::span<const Corner> corners = corners_at(joint);
                if (corners.size() > most_unsorted_corners) {
                    sorted.assign(corners.begin(), corners.end());
                    std::ranges::stable_sort(sorted, {}, &Corner::next);
                    corners = sorted;
                }
                if (!is_one_fan(corners)) found[task].push_back(joint);
            }
        });
        for (const std::vector<std::uint32_t>& each : found) pinches_.insert(pinches_.end(), each.begin(), each.end());
    }

    /// The corner that comes after `here` in its fan, if any. Many corners must be sorted by `next`.
    static const Corner* next_in_fan(std::span<const Corner> corners, const Corner& here) {
        const auto found = corners.size() > most_unsorted_corners
                               ? std::ranges::lower_bound(corners, here.previous, {}, &Corner::next)
                               : std::ranges::find(corners, here.previous, &Corner::next);
        return found != corners.end() && found->next == here.previous ? &*found : nullptr;
    }

    /// Whether turning about the joint reaches every corner once, or there are too few for two closed fans.
    static bool is_one_fan(std::span<const Corner> corners) {
        if (corners.size() < 3) return true;
        const Corner* here = corners.data();
        for (std::size_t step = 1; step <= corners.size(); ++step) {
            here = next_in_fan(corners, *here);
            if (here == nullptr) return !has_closed_fan(corners);
            if (here == corners.data()) return step == corners.size();
        }
        return false;
    }

    /// On the rim of a sheet, a closed fan can only be another body's.
    static bool has_closed_fan(std::span<const Corner> corners) {
        std::vector<std::uint32_t> continued(corners.size());
        std::ranges::transform(corners, continued.begin(), &Corner::previous);
        std::ranges::sort(continued);
        std::size_t in_open_fans = 0;
        for (const Corner& start : corners) {
            if (std::ranges::binary_search(continued, start.next)) continue;
            for (const Corner* here = &start; here != nullptr && in_open_fans < corners.size(); ++in_open_fans)
                here = next_in_fan(corners, *here);
        }
        return in_open_fans < corners.size();
    }

    /// How far one turns about a side, into the solid behind its triangle, to reach the triangle on `back`.
    double angle_through_solid(std::uint32_t side, std::uint32_t back) const {
        const auto at = [&](std::uint32_t corner) { return glm::dvec3(mesh_.positions[vertex_at(corner)]); };
        const glm::dvec3 axis = glm::normalize(at(after(side)) - at(side));
        const glm::dvec3 own = glm::cross(axis, at(after(after(side))) - at(side));
        const glm::dvec3 other = glm::cross(axis, at(after(after(back))) - at(side));
        const double angle = std::atan2(glm::dot(glm::cross(other, own), axis), glm::dot(other, own));
        return angle > touching_angle ? angle : angle + 2 * std::numbers::pi;
    }

    void pair(std::uint32_t side, std::uint32_t back) {
        twins_[side] = back;
        twins_[back] = side;
    }

    /// Each side is paired with the next one round that bounds the same solid.
    void pair_sides(std::uint32_t joint) {
        const auto body_of = [&](std::uint32_t side) { return mesh_.faces[mesh_.face_of(side / 3)].body; };
        for (const Corner& corner : corners_at(joint)) {
            if (twins_.contains(corner.index)) continue;
            std::pair best(true, std::numeric_limits<double>::infinity());
            std::uint32_t chosen = no_index;
            for (const Corner& other : corners_at(joint)) {
                const std::uint32_t back = after(after(other.index));
                if (other.previous != corner.next || twins_.contains(back)) continue;
                const std::pair rank(body_of(back) != body_of(corner.index), angle_through_solid(corner.index, back));
                if (chosen != no_index && !(rank < best)) continue;
                best = rank;
                chosen = back;
            }
            if (chosen != no_index) pair(corner.index, chosen);
        }
    }

    /// A closed fan is named by its first corner. Open ones stay together, as `no_index`.
    void find_fans(std::uint32_t joint) {
        for (const Corner& corner : corners_at(joint)) fans_[corner.index] = no_index;
        std::vector<std::uint32_t> fan;
        for (const Corner& corner : corners_at(joint)) {
            if (fans_[corner.index] != no_index) continue;
            fan.assign(1, corner.index);
            auto twin = twins_.find(corner.index);
            for (; twin != twins_.end() && after(twin->second) != corner.index; twin = twins_.find(fan.back()))
                fan.push_back(after(twin->second));
            KNOTWORK_ASSERT(fan.size() <= corners_at(joint).size());
            for (const std::uint32_t each : std::span(fan).first(twin == twins_.end() ? 0 : fan.size()))
                fans_[each] = corner.index;
        }
    }

    std::uint32_t fan_at(std::uint32_t corner) const {
        const auto found = fans_.find(corner);
        return found == fans_.end() ? no_index : found->second;
    }

    /// Where a body touches itself along just one side, each end may still be one fan, which leaves that side there
    /// twice. Pairing its four triangles the other way splits the fans at both ends.
    void part_double_sides(std::uint32_t joint) {
        for (const Corner& a : corners_at(joint)) {
            for (const Corner& b : corners_at(joint)) {
                if (a.index >= b.index || a.next != b.next || fan_at(a.index) == no_index ||
                    fan_at(a.index) != fan_at(b.index) || fan_at(after(a.index)) != fan_at(after(b.index)))
                    continue;
                const std::uint32_t back = twins_.at(a.index);
                pair(a.index, twins_.at(b.index));
                pair(b.index, back);
                find_fans(joint);
                if (std::ranges::binary_search(pinches_, a.next)) find_fans(a.next);
            }
        }
    }

    void give_fans_their_own_vertices() {
        // The first fan at a vertex keeps it, and each other gets a copy.
        std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> uses;
        for (const auto& [corner, fan] : fans_) uses[{vertex_at(corner), fan}] = no_index;
        std::vector<std::uint32_t> sources;
        std::vector<std::uint32_t> moved_to(mesh_.positions.size());
        auto use = uses.begin();
        for (FaceMesh& face : mesh_.faces) {
            const std::size_t first = sources.size();
            for (auto v = static_cast<std::uint32_t>(face.vertices.first); v < face.vertices.end(); ++v) {
                moved_to[v] = static_cast<std::uint32_t>(sources.size());
                for (; use != uses.end() && use->first.first == v; ++use) {
                    use->second = static_cast<std::uint32_t>(sources.size());
                    sources.push_back(v);
                }
                if (moved_to[v] == sources.size()) sources.push_back(v);
            }
            face.vertices = {first, sources.size() - first};
        }
        KNOTWORK_ASSERT(use == uses.end());

        std::vector<std::uint32_t> welded(sources.size());
        for (std::size_t v = 0; v < welded.size(); ++v) welded[v] = moved_to[mesh_.welded[sources[v]]];
        std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> first_in_fan;
        for (const auto& [old, vertex] : uses)
            welded[vertex] = first_in_fan.try_emplace({mesh_.welded[old.first], old.second}, vertex).first->second;
        for (auto& [corner, fan] : fans_) fan = uses.at({vertex_at(corner), fan});
        for (glm::uvec3& t : mesh_.triangles) t = {moved_to[t.x], moved_to[t.y], moved_to[t.z]};
        for (const auto& [corner, vertex] : fans_) vertex_at(corner) = vertex;
        mesh_.welded = std::move(welded);
        const auto gather = [&](auto& values) {
            values.resize(sources.size());
            for (std::size_t v = sources.size(); v-- > 0;) values[v] = values[sources[v]];
        };
        gather(mesh_.positions);
        gather(mesh_.normals);
        gather(mesh_.parameters);
    }

    PartMesh& mesh_;
    std::vector<Corner> corners_;
    std::vector<std::uint32_t> first_corner_;       ///< For each joint, in `corners_`.
    std::vector<std::uint32_t> pinches_;            ///< The joints that have several fans, in order.
    std::map<std::uint32_t, std::uint32_t> twins_;  ///< For each side at a pinch, the one that runs back.
    std::map<std::uint32_t, std::uint32_t> fans_;   ///< For each corner at a pinch.
};

}  // namespace

void separate_sheets(PartMesh& mesh, std::span<const Range> suspects) {
    SheetSeparator(mesh).run(suspects);
}

}  // namespace knotwork
