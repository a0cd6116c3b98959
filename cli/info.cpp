#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "cli/outputs.hpp"
#include "cli/parts_list.hpp"
#include "knotwork/bodies.hpp"
#include "knotwork/measure.hpp"

namespace knotwork::cli {
namespace {

using Json = nlohmann::ordered_json;

Json describe(std::size_t item, const std::string& name, std::initializer_list<const KnotVector*> directions,
              bool rational) {
    Json entry{
        {"item", item}, {"type", directions.size() == 1 ? "curve" : "surface"}, {"name", name}, {"rational", rational}};
    for (const KnotVector* knots : directions) {
        entry["degree"].push_back(knots->degree());
        entry["control_points"].push_back(knots->count());
        entry["domain"].push_back({knots->domain().min, knots->domain().max});
    }
    return entry;
}

Json describe_bodies(const Part& part) {
    std::vector<std::size_t> faces(part.bodies.size() + 1);
    for (const Face& face : part.faces) ++faces[std::min<std::size_t>(face.body, part.bodies.size())];
    for (const TriangleSet& set : part.triangle_sets) ++faces[std::min<std::size_t>(set.body, part.bodies.size())];
    Json bodies = Json::array();
    for (std::size_t b = 0; b < part.bodies.size(); ++b) {
        if (faces[b] > 0) bodies.push_back({{"name", part.bodies[b].name}, {"faces", faces[b]}});
    }
    return bodies;
}

/// An assembly has "children", and an instance has its "part" and "bodies".
Json describe_tree(const Model& model) {
    std::vector<Json> bodies;
    bodies.reserve(model.parts.size());
    for (const Part& part : model.parts) bodies.push_back(describe_bodies(part));
    std::vector<Json> below(model.tree.size() + 1, Json::array());
    const auto among = [&](std::uint32_t parent) -> Json& {
        return below[std::min<std::size_t>(parent, model.tree.size())];
    };
    for (const Instance& instance : model.instances) {
        const std::string& part = model.parts[instance.part].name;
        among(instance.parent)
            .push_back({{"name", instance.name.empty() ? part : instance.name},
                        {"part", part},
                        {"bodies", bodies[instance.part]}});
    }
    for (std::size_t a = model.tree.size(); a-- > 0;) {
        Json& siblings = among(model.tree[a].parent);
        if (!below[a].empty())
            siblings.insert(siblings.begin(), Json{{"name", model.tree[a].name}, {"children", std::move(below[a])}});
    }
    return below.back();
}

void list_tree(const Json& nodes, std::size_t depth, std::vector<std::string>& lines) {
    for (const Json& node : nodes) {
        const std::string name = node["name"];
        const std::string part = node.value("part", name);
        lines.push_back(std::string(2 * depth, ' ') + (name.empty() ? "(no name)" : name) +
                        (part == name || part.empty() ? "" : ": " + part));
        if (node.contains("children")) list_tree(node["children"], depth + 1, lines);
        for (const Json& body : node.value("bodies", Json::array())) {
            const std::string own = body["name"];
            if (node["bodies"].size() > 1 || !own.empty())
                lines.push_back(fmt::format("{}body{}, {} faces", std::string(2 * depth + 2, ' '),
                                            own.empty() ? "" : " " + own, body["faces"].get<std::size_t>()));
        }
    }
}

/// Of the bodies that came as triangles.
std::size_t open_triangle_bodies(const Model& model) {
    std::set<std::pair<std::uint32_t, std::uint32_t>> seen;
    std::size_t count = 0;
    for (std::size_t i = 0; i < model.instances.size(); ++i) {
        const std::uint32_t part = model.instances[i].part;
        for (const TriangleSet& set : model.parts[part].triangle_sets) {
            if (seen.emplace(part, set.body).second && !mass_properties(model, i, set.body).closed) ++count;
        }
    }
    return count;
}

Json describe(const Loaded& loaded) {
    const Model& model = loaded.model;
    std::vector<Json> items;
    std::size_t faces = 0;
    std::size_t bodies = 0;
    std::size_t edges = 0;
    std::size_t free_edges = 0;
    std::size_t open_bodies = 0;
    for (const Part& part : model.parts) {
        for (const Face& face : part.faces)
            items.push_back(describe(face.item, face.name, {&face.surface.knots_u(), &face.surface.knots_v()},
                                     face.surface.rational()));
        for (const FreeCurve& curve : part.curves)
            items.push_back(describe(curve.item, curve.name, {&curve.curve.knots()}, curve.curve.rational()));
        faces += part.faces.size();
        bodies += describe_bodies(part).size();
        edges += part.edges.size();
        std::set<std::uint32_t> open;
        for (const Shell& shell : shells(part)) {
            free_edges += shell.free_edges;
            if (shell.free_edges > 0) open.insert(part.faces[shell.faces[0]].body);
        }
        open_bodies += open.size();
    }
    std::stable_sort(items.begin(), items.end(), [](const Json& a, const Json& b) { return a["item"] < b["item"]; });
    open_bodies += open_triangle_bodies(model);
    const FaceCounts counts(model);
    const Box box = exact_bounds(model);
    const MassProperties mass = mass_properties(model);
    const glm::dvec3 centroid = without_noise(mass.centroid, box.diagonal());
    return {{"file", loaded.name},
            {"unit", model.metres_per_unit == 1e-3 ? "mm" : "unknown"},
            {"parts", model.parts.size()},
            {"instances", model.instances.size()},
            {"faces", faces},
            {"faces_in_parts", counts.in_parts},
            {"faces_in_instances", counts.in_instances},
            {"curves", items.size() - faces},
            {"edges", edges},
            {"free_edges", free_edges},
            {"closed", faces > 0 && free_edges == 0},
            {"missing", loaded.missing},
            {"unsound", loaded.unsound},
            {"min", {box.min.x, box.min.y, box.min.z}},
            {"max", {box.max.x, box.max.y, box.max.z}},
            {"diagonal", box.diagonal()},
            {"bodies", bodies},
            {"open_bodies", open_bodies},
            {"area", mass.area},
            {"volume", mass.volume},
            {"centroid", mass.area > 0 ? Json{centroid.x, centroid.y, centroid.z} : Json()},
            {"items", items},
            {"tree", describe_tree(model)}};
}

/// What a figure counts, where a reader could take it for something else.
std::string remark_on(const std::string& name, const Json& facts) {
    const auto count = [&](const char* key) { return facts[key].get<std::size_t>(); };
    if (name == "volume" && count("open_bodies") > 0)
        return fmt::format(", which leaves out {} open {}", count("open_bodies"),
                           count("open_bodies") == 1 ? "body" : "bodies");
    if (count("faces_in_parts") == count("faces_in_instances")) return "";
    if (name == "faces") return fmt::format(" in the parts, and {} in all instances", count("faces_in_instances"));
    if (name == "area" || name == "volume") return " of all instances";
    return name == "curves" || name.ends_with("edges") || name.ends_with("bodies") ? " in the parts" : "";
}

void print_facts(const Json& facts) {
    for (const auto& [name, value] : facts.items()) {
        if (name == "items" || name == "tree" || name == "parts_list" || name.starts_with("faces_in") ||
            value.is_null())
            continue;
        const std::string text = value.is_string() ? escaped(value.get<std::string>())
                                 : value.is_array()
                                     ? fmt::format("{:.7g}", fmt::join(value.get<std::vector<double>>(), ", "))
                                 : value.is_number_float() ? fmt::format("{:.7g}", value.get<double>())
                                                           : value.dump();
        fmt::print("{:12}{}{}\n", name, text, remark_on(name, facts));
    }
    if (facts.contains("parts_list")) return print_parts(facts["parts_list"]);
    constexpr std::size_t most_listed = 20;
    const Json& items = facts["items"];
    for (std::size_t i = 0; i < std::min(items.size(), most_listed); ++i) {
        const Json& item = items[i];
        std::vector<std::string> domains;
        for (const Json& domain : item["domain"])
            domains.push_back(fmt::format("[{:.7g}, {:.7g}]", domain[0].get<double>(), domain[1].get<double>()));
        fmt::print("item {:<7}{}{} of degree {}, {} points, on {} {}\n", item["item"].get<std::size_t>(),
                   item["rational"] ? "rational " : "", item["type"].get<std::string>(),
                   fmt::join(item["degree"].get<std::vector<int>>(), "x"),
                   fmt::join(item["control_points"].get<std::vector<int>>(), "x"), fmt::join(domains, " x "),
                   item["name"].get<std::string>());
    }
    if (items.size() > most_listed) fmt::print("and {} more, which --json lists\n", items.size() - most_listed);
    std::vector<std::string> lines;
    list_tree(facts["tree"], 0, lines);
    for (std::size_t i = 0; i < std::min(lines.size(), 3 * most_listed); ++i)
        fmt::print("{:12}{}\n", i == 0 ? "tree" : "", lines[i]);
    if (lines.size() > 3 * most_listed) fmt::print("and {} more, which --json lists\n", lines.size() - 3 * most_listed);
}

}  // namespace

ExitCode info(const InfoArguments& arguments) {
    const std::vector<std::string> inputs = inputs_of(arguments.input.files);
    Json all = Json::array();
    const bool is_batch = arguments.input.is_batch;
    const Outcomes outcomes = for_each_input(inputs, [&](std::size_t i) {
        Loaded& loaded = load_for_job(inputs[i], arguments.input);
        find_bodies(loaded.model);
        Json facts = arguments.csv ? Json{{"file", loaded.name}} : describe(loaded);
        if (arguments.density > 0 && !arguments.csv) facts["mass"] = arguments.density * facts["volume"].get<double>();
        if (arguments.parts || arguments.csv || arguments.density > 0)
            facts["parts_list"] = describe_parts(loaded.model, arguments.density);
        all.push_back(std::move(facts));
        if (!arguments.json && !arguments.csv) {
            if (all.size() > 1) fmt::print("\n");
            print_facts(all.back());
        }
        return loaded.is_whole() ? done : incomplete;
    });
    if (arguments.csv) print_parts_as_csv(all, arguments.density > 0);
    if (arguments.json && (is_batch || !all.empty()))
        fmt::print("{}\n", (is_batch ? all : all[0]).dump(-1, ' ', false, Json::error_handler_t::replace));
    return outcomes.worst;
}

}  // namespace knotwork::cli
