#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "knotwork/export.hpp"
#include "knotwork/geometry.hpp"

namespace knotwork {

/// Half the size of a `Box`.
struct FloatBox {
    glm::vec3 min{std::numeric_limits<float>::infinity()};
    glm::vec3 max{-std::numeric_limits<float>::infinity()};

    /// Rounds outward.
    KNOTWORK_INTERNAL static FloatBox around(const Box& box);

    void add(const FloatBox& other) {
        min = glm::min(min, other.min);
        max = glm::max(max, other.max);
    }
    bool meets(const FloatBox& other) const {
        return min.x <= other.max.x && other.min.x <= max.x && min.y <= other.max.y && other.min.y <= max.y &&
               min.z <= other.max.z && other.min.z <= max.z;
    }
    /// From the box to a point, along each axis.
    glm::dvec3 offset_to(const glm::dvec3& point) const {
        return glm::max(glm::max(glm::dvec3(min) - point, point - glm::dvec3(max)), 0.0);
    }
};

/// A bounding volume hierarchy over entries that the caller numbers.
class BoxTree {
public:
    struct Entry {
        FloatBox box;
        std::uint32_t index;
    };

    KNOTWORK_INTERNAL explicit BoxTree(std::vector<Entry> entries = {});

    /// Of the boxes that `box_of` gives for the indices below `count`.
    template <class BoxOf>
    static BoxTree of(std::size_t count, const BoxOf& box_of) {
        std::vector<Entry> entries(count);
        for (std::uint32_t i = 0; i < count; ++i) entries[i] = {FloatBox::around(box_of(i)), i};
        return BoxTree(std::move(entries));
    }

    bool empty() const { return entries_.empty(); }
    FloatBox box() const { return empty() ? FloatBox{} : nodes_[0].box; }

    /// Visits, nearest first, the entries whose boxes are no farther than `reach`, which `visit` may shorten.
    template <class Distance, class Visit>
    void search(const Distance& distance_to, const double& reach, const Visit& visit) const {
        if (!empty()) search(nodes_[0], distance_to, reach, visit);
    }

    /// Visits the entries whose boxes meet `box`.
    template <class Visit>
    void meeting(const FloatBox& box, const Visit& visit) const {
        search([&](const FloatBox& other) { return other.meets(box) ? 0.0 : 1.0; }, 0.0, visit);
    }

    /// The same as `search` in strict order, so that it visits nothing whose box is beyond the final `reach`. That
    /// repays its heap where a visit is dear, as for nearest points on patches.
    template <class Distance, class Visit>
    void search_in_order(const Distance& distance_to, const double& reach, const Visit& visit) const {
        struct Waiting {
            double distance;
            const Node* node;  ///< None for an entry.
            std::uint32_t index;
        };
        constexpr std::size_t usually_enough = 48;
        const auto is_farther = [](const Waiting& a, const Waiting& b) { return a.distance > b.distance; };
        std::vector<Waiting> heap;
        heap.reserve(usually_enough);
        const auto offer = [&](const Waiting& next) {
            if (next.distance > reach) return;
            heap.push_back(next);
            std::push_heap(heap.begin(), heap.end(), is_farther);
        };
        if (!empty()) offer({distance_to(box()), nodes_.data(), 0});
        while (!heap.empty() && heap.front().distance <= reach) {
            std::pop_heap(heap.begin(), heap.end(), is_farther);
            const Waiting next = heap.back();
            heap.pop_back();
            if (next.node == nullptr) {
                visit(next.index);
            } else if (next.node->count > 0) {
                for (const Entry& entry : entries_of(*next.node)) offer({distance_to(entry.box), nullptr, entry.index});
            } else {
                for (const Node& child : std::span(nodes_).subspan(next.node->first, 2))
                    offer({distance_to(child.box), &child, 0});
            }
        }
    }

    /// Visits each pair of entries whose boxes meet, one from each tree. Within one tree, a pair comes once.
    template <class Visit>
    void pairs(const BoxTree& other, const Visit& visit) const {
        if (!empty() && !other.empty()) pairs(nodes_[0], other, other.nodes_[0], visit);
    }

    /// Visits, best first, the pairs of entries, one from each tree, for whose boxes `least_score` is at most `bound`,
    /// which `visit` may lower.
    template <class Score, class Visit>
    void search_pairs(const BoxTree& other, const Score& least_score, const double& bound, const Visit& visit) const {
        if (!empty() && !other.empty()) search_pairs(nodes_[0], other, other.nodes_[0], least_score, bound, visit);
    }

private:
    struct Node {
        FloatBox box{};
        std::uint32_t first = 0;  ///< A leaf's first entry, or else the first of two children.
        std::uint32_t count = 0;  ///< A leaf's entries.
    };

    void build(std::uint32_t node, std::span<Entry> entries, int depth);
    std::span<const Entry> entries_of(const Node& leaf) const { return {&entries_[leaf.first], leaf.count}; }

    template <class Distance, class Visit>
    void search(const Node& node, const Distance& distance_to, const double& reach, const Visit& visit) const {
        if (node.count > 0) {
            for (const Entry& entry : entries_of(node)) {
                if (distance_to(entry.box) <= reach) visit(entry.index);
            }
            return;
        }
        const std::array distances{distance_to(nodes_[node.first].box), distance_to(nodes_[node.first + 1].box)};
        const std::uint32_t nearer = distances[1] < distances[0] ? 1 : 0;
        for (const std::uint32_t child : {nearer, 1 - nearer}) {
            if (distances[child] <= reach) search(nodes_[node.first + child], distance_to, reach, visit);
        }
    }

    /// Of two nodes that are not both leaves, whether the first is the one to open.
    static bool opens_first(const Node& own, const Node& theirs) {
        const auto girth = [](const Node& node) { return glm::dot(node.box.max - node.box.min, glm::vec3(1)); };
        return theirs.count > 0 || (own.count == 0 && girth(own) > girth(theirs));
    }

    template <class Score, class Visit>
    void search_pairs(const Node& own, const BoxTree& other, const Node& theirs, const Score& least_score,
                      const double& bound, const Visit& visit) const {
        if (own.count > 0 && theirs.count > 0) {
            for (const Entry& a : entries_of(own)) {
                for (const Entry& b : other.entries_of(theirs)) {
                    if (least_score(a.box, b.box) <= bound) visit(a.index, b.index);
                }
            }
            return;
        }
        const bool opens_own = opens_first(own, theirs);
        const auto ours = [&](std::uint32_t k) -> const Node& { return opens_own ? nodes_[own.first + k] : own; };
        const auto others = [&](std::uint32_t k) -> const Node& {
            return opens_own ? theirs : other.nodes_[theirs.first + k];
        };
        const std::array scores{least_score(ours(0).box, others(0).box), least_score(ours(1).box, others(1).box)};
        const std::uint32_t better = scores[1] < scores[0] ? 1 : 0;
        for (const std::uint32_t k : {better, 1 - better}) {
            if (scores[k] <= bound) search_pairs(ours(k), other, others(k), least_score, bound, visit);
        }
    }

    template <class Visit>
    void pairs(const Node& own, const BoxTree& other, const Node& theirs, const Visit& visit) const {
        if (!own.box.meets(theirs.box)) return;
        if (own.count > 0 && theirs.count > 0) {
            for (const Entry& a : entries_of(own)) {
                if (!a.box.meets(theirs.box)) continue;
                for (const Entry& b : other.entries_of(theirs)) {
                    if ((&own != &theirs || &a < &b) && a.box.meets(b.box)) visit(a.index, b.index);
                }
            }
        } else if (&own == &theirs) {
            pairs(nodes_[own.first], other, nodes_[own.first], visit);
            pairs(nodes_[own.first], other, nodes_[own.first + 1], visit);
            pairs(nodes_[own.first + 1], other, nodes_[own.first + 1], visit);
        } else if (opens_first(own, theirs)) {
            for (const std::uint32_t child : {own.first, own.first + 1}) pairs(nodes_[child], other, theirs, visit);
        } else {
            for (const std::uint32_t child : {theirs.first, theirs.first + 1})
                pairs(own, other, other.nodes_[child], visit);
        }
    }

    std::vector<Entry> entries_;
    std::vector<Node> nodes_;
};

}  // namespace knotwork
