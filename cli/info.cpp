#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/common.hpp"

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

Json describe(const Loaded& loaded) {
    const Model& model = loaded.model;
    std::vector<Json> items;
    std::size_t faces = 0;
    std::size_t edges = 0;
    std::size_t free_edges = 0;
    for (const Part& part : model.parts) {
        for (const Face& face : part.faces)
            items.push_back(describe(face.item, face.name, {&face.surface.knots_u(), &face.surface.knots_v()},
                                     face.surface.rational()));
        for (const FreeCurve& curve : part.curves)
            items.push_back(describe(curve.item, curve.name, {&curve.curve.knots()}, curve.curve.rational()));
        faces += part.faces.size();
        edges += part.edges.size();
        for (const Shell& shell : shells(part)) free_edges += shell.free_edges;
    }
    std::stable_sort(items.begin(), items.end(), [](const Json& a, const Json& b) { return a["item"] < b["item"]; });
    const Box box = bounds(model);
    return {{"file", loaded.name},
            {"unit", model.metres_per_unit == 1e-3 ? "mm" : "unknown"},
            {"parts", model.parts.size()},
            {"instances", model.instances.size()},
            {"faces", faces},
            {"curves", items.size() - faces},
            {"edges", edges},
            {"free_edges", free_edges},
            {"closed", faces > 0 && free_edges == 0},
            {"missing", loaded.missing},
            {"min", {box.min.x, box.min.y, box.min.z}},
            {"max", {box.max.x, box.max.y, box.max.z}},
            {"diagonal", box.diagonal()},
            {"items", items}};
}

void print_facts(const Json& facts) {
    for (const auto& [name, value] : facts.items()) {
        if (name == "items") continue;
        const std::string text = value.is_string() ? value.get<std::string>()
                                 : value.is_array()
                                     ? fmt::format("{:.7g}", fmt::join(value.get<std::vector<double>>(), ", "))
                                 : value.is_number_float() ? fmt::format("{:.7g}", value.get<double>())
                                                           : value.dump();
        fmt::print("{:12}{}\n", name, text);
    }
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
}

}  // namespace

ExitCode info(const Arguments& arguments) {
    const Loaded loaded = load(arguments);
    const Json facts = describe(loaded);
    if (arguments.json) {
        fmt::print("{}\n", facts.dump(-1, ' ', false, Json::error_handler_t::replace));
    } else {
        print_facts(facts);
    }
    return loaded.missing > 0 ? incomplete : done;
}

}  // namespace knotwork::cli
