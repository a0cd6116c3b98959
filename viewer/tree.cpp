#include "viewer/tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace knotwork::viewer {
namespace {

bool is_from_cad(const Part& part) {
    return (!part.faces.empty() && part.faces[0].source.entity != 0) ||
           (!part.curves.empty() && part.curves[0].source.entity != 0) || !part.triangle_sets.empty();
}

/// The last is for the free curves, and the one before it for faces that have no body. Some may be empty.
std::vector<Part> split_by_body(Part part) {
    const std::size_t loose = part.bodies.size();
    std::vector<Part> pieces(loose + 2, Part{.name = "Faces", .colour = part.colour});
    for (std::size_t b = 0; b < loose; ++b) {
        pieces[b].bodies = {part.bodies[b]};
        pieces[b].name = part.bodies[b].name.empty() ? fmt::format("Body {}", b + 1) : part.bodies[b].name;
    }
    const auto piece_for = [&](std::uint32_t& body) {
        const std::size_t piece = std::min<std::size_t>(body, loose);
        body = piece == loose ? no_index : 0;
        return piece;
    };
    std::map<std::pair<std::size_t, std::uint32_t>, std::uint32_t> edges;
    std::map<std::pair<std::size_t, std::uint32_t>, std::uint32_t> vertices;
    for (Face& face : part.faces) {
        const std::size_t p = piece_for(face.body);
        Part& piece = pieces[p];
        const auto own_vertex = [&](std::uint32_t vertex) {
            const auto [found, is_new] = vertices.try_emplace({p, vertex}, piece.vertices.size());
            if (is_new) piece.vertices.push_back(part.vertices[vertex]);
            return found->second;
        };
        for (Loop& loop : face.loops) {
            for (Trim& trim : loop) {
                const Edge& edge = part.edges[trim.edge];
                const auto [found, is_new] = edges.try_emplace({p, trim.edge}, piece.edges.size());
                if (is_new) piece.edges.push_back({edge.curve, own_vertex(edge.start), own_vertex(edge.end)});
                trim.edge = found->second;
            }
        }
        piece.faces.push_back(std::move(face));
    }
    for (TriangleSet& set : part.triangle_sets) {
        const std::size_t p = piece_for(set.body);
        pieces[p].triangle_sets.push_back(std::move(set));
    }
    pieces.back().name = "Curves";
    pieces.back().curves = std::move(part.curves);
    std::erase_if(pieces, [](const Part& piece) {
        return piece.faces.empty() && piece.triangle_sets.empty() && piece.curves.empty();
    });
    return pieces;
}

bool contains_words(const std::string& name, const std::string& words) {
    const auto alike = [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); };
    return std::search(name.begin(), name.end(), words.begin(), words.end(), alike) != name.end();
}

}  // namespace

Model with_bodies_apart(Model model) {
    Model apart{.metres_per_unit = model.metres_per_unit, .tree = std::move(model.tree)};
    std::vector<std::pair<Range, std::string>> became;
    for (Part& part : model.parts) {
        const std::size_t first = apart.parts.size();
        std::string name = part.name;
        if (part.bodies.size() + (part.curves.empty() ? 0 : 1) > 1) {
            std::ranges::move(split_by_body(std::move(part)), std::back_inserter(apart.parts));
        } else {
            apart.parts.push_back(std::move(part));
        }
        became.emplace_back(Range{first, apart.parts.size() - first}, std::move(name));
    }
    for (Instance& instance : model.instances) {
        const auto& [parts, name] = became[instance.part];
        if (parts.count > 1) {
            apart.tree.push_back(
                {instance.name.empty() ? name : instance.name, instance.parent, instance.transform, instance.source});
            instance.parent = static_cast<std::uint32_t>(apart.tree.size() - 1);
            instance.name.clear();
        }
        for (std::size_t p = parts.first; p < parts.end(); ++p)
            apart.instances.emplace_back(instance).part = static_cast<std::uint32_t>(p);
    }
    return apart;
}

Model with_instances(const Model& model, const std::vector<bool>& kept) {
    Model some{.metres_per_unit = model.metres_per_unit, .tree = model.tree};
    std::vector<std::uint32_t> parts(model.parts.size(), no_index);
    for (std::size_t i = 0; i < kept.size(); ++i) {
        if (!kept[i]) continue;
        Instance& instance = some.instances.emplace_back(model.instances[i]);
        if (parts[instance.part] == no_index) {
            parts[instance.part] = static_cast<std::uint32_t>(some.parts.size());
            some.parts.push_back(model.parts[instance.part]);
        }
        instance.part = parts[instance.part];
    }
    return some;
}

std::vector<bool> find_construction(const Model& model) {
    const auto has_faces = [](const Part& part) { return !part.faces.empty() || !part.triangle_sets.empty(); };
    const bool any_faces = std::ranges::any_of(model.parts, has_faces);
    std::vector<bool> found;
    found.reserve(model.parts.size());
    for (const Part& part : model.parts) found.push_back(any_faces && !has_faces(part) && is_from_cad(part));
    return found;
}

Tree::Tree(const Model& model) : leaves_(model.instances.size()) {
    // Assemblies are numbered first, then instances, and last the root.
    const auto assemblies = static_cast<std::uint32_t>(model.tree.size());
    std::vector<std::vector<std::uint32_t>> children(assemblies + 1);
    for (std::uint32_t a = 0; a < assemblies; ++a) children[std::min(model.tree[a].parent, assemblies)].push_back(a);
    for (std::uint32_t i = 0; i < model.instances.size(); ++i)
        children[std::min(model.instances[i].parent, assemblies)].push_back(assemblies + i);

    // Each entry is something to add, and the node that it is below.
    std::vector<std::pair<std::uint32_t, std::uint32_t>> pending;
    const auto queue = [&](std::uint32_t assembly, std::uint32_t node) {
        for (auto child = children[assembly].rbegin(); child != children[assembly].rend(); ++child)
            pending.emplace_back(*child, node);
    };
    for (queue(assemblies, no_index); !pending.empty();) {
        const auto [item, parent] = pending.back();
        pending.pop_back();
        const auto index = static_cast<std::uint32_t>(nodes_.size());
        Node node{.depth = parent == no_index ? 0 : nodes_[parent].depth + 1,
                  .parent = parent,
                  .end = index + 1,
                  .instances = {order_.size(), 0},
                  .is_assembly = item < assemblies};
        if (node.is_assembly) {
            node.name = model.tree[item].name.empty() ? "Assembly" : model.tree[item].name;
            node.open = parent == no_index;
            queue(item, index);
        } else {
            const Instance& instance = model.instances[item - assemblies];
            const std::string& part = model.parts[instance.part].name;
            node.name = part.empty()                                     ? instance.name
                        : instance.name.empty() || instance.name == part ? part
                                                                         : fmt::format("{} ({})", part, instance.name);
            if (node.name.empty()) node.name = fmt::format("Part {}", instance.part);
            node.instances.count = 1;
            order_.push_back(item - assemblies);
            leaves_[item - assemblies] = index;
        }
        nodes_.push_back(std::move(node));
    }
    for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
        if (node->parent == no_index) continue;
        nodes_[node->parent].end = std::max(nodes_[node->parent].end, node->end);
        nodes_[node->parent].instances.count += node->instances.count;
    }
    find_layers(model);
    list_rows();
}

void Tree::find_layers(const Model& model) {
    std::vector<std::set<std::string>> of_parts;
    for (const Part& part : model.parts) {
        std::set<std::string>& own = of_parts.emplace_back();
        const auto add = [&](const auto& items) {
            for (const auto& item : items) own.insert(item.source.layers.begin(), item.source.layers.end());
        };
        add(part.bodies);
        add(part.faces);
        add(part.curves);
        add(part.triangle_sets);
    }
    for (std::uint32_t i = 0; i < model.instances.size(); ++i) {
        const auto add = [&](const auto& names) {
            for (const std::string& name : names) {
                if (layers_[name].empty() || layers_[name].back() != i) layers_[name].push_back(i);
            }
        };
        add(model.instances[i].source.layers);
        add(of_parts[model.instances[i].part]);
    }
}

void Tree::set_open(std::uint32_t node, bool open) {
    nodes_[node].open = open;
    list_rows();
}

void Tree::search(const std::string& words) {
    words_ = words;
    list_rows();
}

std::optional<std::size_t> Tree::reveal(std::uint32_t node) {
    for (std::uint32_t above = nodes_[node].parent; above != no_index; above = nodes_[above].parent)
        nodes_[above].open = true;
    list_rows();
    const auto row = std::ranges::lower_bound(rows_, node);
    return row != rows_.end() && *row == node ? std::optional<std::size_t>(row - rows_.begin()) : std::nullopt;
}

void Tree::list_rows() {
    rows_.clear();
    std::vector<bool> is_listed(nodes_.size());
    std::uint32_t end_of_match = 0;
    for (std::uint32_t n = 0; n < nodes_.size(); n = nodes_[n].open || !words_.empty() ? n + 1 : nodes_[n].end) {
        if (n >= end_of_match && !contains_words(nodes_[n].name, words_) && !words_.empty()) continue;
        end_of_match = std::max(end_of_match, nodes_[n].end);
        for (std::uint32_t above = n; above != no_index && !is_listed[above]; above = nodes_[above].parent) {
            is_listed[above] = true;
            rows_.push_back(above);
        }
    }
    std::ranges::sort(rows_);
}

}  // namespace knotwork::viewer
