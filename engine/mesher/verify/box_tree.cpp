#include "mesher/verify/box_tree.hpp"

#include <algorithm>
#include <cmath>

namespace knotwork::proof {
namespace {

constexpr std::size_t leaf_size = 6;
/// Below this, items are halved by count, so that clusters within clusters cannot make the tree deep.
constexpr int deepest_spatial_split = 40;

}  // namespace

FloatBox FloatBox::around(const Box& box) {
    FloatBox rounded{box.min, box.max};
    for (int axis = 0; axis < 3; ++axis) {
        if (rounded.min[axis] > box.min[axis]) rounded.min[axis] = std::nextafter(rounded.min[axis], -INFINITY);
        if (rounded.max[axis] < box.max[axis]) rounded.max[axis] = std::nextafter(rounded.max[axis], INFINITY);
    }
    return rounded;
}

BoxTree::BoxTree(std::vector<Item> items) : items_(std::move(items)) {
    if (items_.empty()) return;
    nodes_.reserve(items_.size() / 2 + 1);
    nodes_.emplace_back();
    build(0, items_, 0);
}

void BoxTree::build(std::uint32_t node, std::span<Item> items, int depth) {
    if (items.size() <= leaf_size) {
        nodes_[node] = {
            {}, static_cast<std::uint32_t>(items.data() - items_.data()), static_cast<std::uint32_t>(items.size())};
        for (const Item& item : items) nodes_[node].box.add(item.box);
        return;
    }
    // A few centres are enough to choose a cut. They are doubled throughout.
    FloatBox centres;
    for (std::size_t i = 0; i < items.size(); i += 1 + items.size() / 16)
        centres.add({items[i].box.min + items[i].box.max, items[i].box.min + items[i].box.max});
    const glm::vec3 size = centres.max - centres.min;
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    const float cut = centres.min[axis] + size[axis] / 2;
    const auto is_below = [&](const Item& item) { return item.box.min[axis] + item.box.max[axis] < cut; };
    std::size_t below = std::partition(items.begin(), items.end(), is_below) - items.begin();
    if (below == 0 || below == items.size() || depth >= deepest_spatial_split) below = items.size() / 2;

    const auto child = static_cast<std::uint32_t>(nodes_.size());
    nodes_.resize(child + 2);
    build(child, items.first(below), depth + 1);
    build(child + 1, items.subspan(below), depth + 1);
    nodes_[node] = {nodes_[child].box, child, 0};
    nodes_[node].box.add(nodes_[child + 1].box);
}

}  // namespace knotwork::proof
