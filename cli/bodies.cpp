#include "cli/bodies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cli/common.hpp"
#include "knotwork/error.hpp"
#include "knotwork/measure.hpp"
#include "viewer/tree.hpp"

namespace knotwork::cli {
namespace {

/// Its own, its part's, its bodies', and those of the assemblies above it.
std::vector<std::string> names_of(const Model& model, const Instance& instance) {
    const Part& part = model.parts[instance.part];
    std::vector<std::string> names{instance.name, part.name};
    for (const Body& body : part.bodies) names.push_back(body.name);
    for (std::uint32_t above = instance.parent; above != no_index; above = model.tree[above].parent)
        names.push_back(model.tree[above].name);
    return names;
}

}  // namespace

Model only_named(Model model, const std::vector<std::string>& names) {
    const auto is_wanted = [&](const std::string& name) { return std::ranges::count(names, name) > 0; };
    std::set<std::string> known;
    for (Instance& instance : model.instances) {
        const Part& part = model.parts[instance.part];
        for (std::string& name : names_of(model, instance)) known.insert(std::move(name));
        // Where bodies come apart, only the instance's name stays above them.
        if (is_wanted(part.name) && part.bodies.size() > 1) instance.name = part.name;
    }
    for (const std::string& name : names) {
        if (known.contains(name) && !name.empty()) continue;
        const std::string nearest = nearest_word(name, {known.begin(), known.end()});
        throw Error(ErrorCode::invalid_argument, fmt::format("nothing in it is named '{}'; {}", name,
                                                             nearest.empty() ? "'knotwork info' lists the names"
                                                                             : "did you mean '" + nearest + "'?"));
    }
    const auto has_wanted_body = [&](const Part& part) {
        return part.bodies.size() > 1 && std::ranges::any_of(part.bodies, is_wanted, &Body::name);
    };
    if (std::ranges::any_of(model.parts, has_wanted_body)) model = viewer::with_bodies_apart(std::move(model));
    std::vector<bool> kept;
    for (const Instance& instance : model.instances)
        kept.push_back(std::ranges::any_of(names_of(model, instance), is_wanted));
    return viewer::with_instances(model, kept);
}

void find_bodies(Model& model) {
    for (std::size_t i = 0; i < model.instances.size(); ++i) {
        Part& part = model.parts[model.instances[i].part];
        if (!part.bodies.empty()) continue;
        const std::vector<Shell> all = shells(part);
        std::vector<Box> boxes(all.size());
        part.bodies.resize(all.size());
        const auto give = [&](std::size_t shell, std::size_t body) {
            for (const std::size_t f : all[shell].faces) part.faces[f].body = static_cast<std::uint32_t>(body);
        };
        for (std::size_t s = 0; s < all.size(); ++s) {
            give(s, s);
            part.bodies[s].name = part.faces[all[s].faces[0]].name;
            for (const std::size_t f : all[s].faces) boxes[s].add(part.faces[f].surface.control_box());
        }
        for (std::size_t inner = 0; inner < all.size(); ++inner) {
            std::optional<std::size_t> around;
            for (std::size_t s = 0; s < all.size() && all[inner].free_edges == 0; ++s) {
                const glm::dvec3 middle = boxes[inner].centre();
                const bool holds = all[s].free_edges == 0 && boxes[s].diagonal() > boxes[inner].diagonal() &&
                                   glm::clamp(middle, boxes[s].min, boxes[s].max) == middle;
                if (holds && (!around || boxes[s].diagonal() < boxes[*around].diagonal())) around = s;
            }
            if (around && mass_properties(model, i, static_cast<std::uint32_t>(inner)).volume < 0) give(inner, *around);
        }
    }
}

Mesh alone(const Mesh& mesh, std::size_t instance) {
    Mesh one{{mesh.parts[mesh.instances[instance].part]},
             {mesh.instances[instance]},
             mesh.metres_per_unit,
             mesh.tolerance,
             mesh.error};
    one.instances[0].part = 0;
    one.instances[0].parent = no_index;
    return one;
}

}  // namespace knotwork::cli
