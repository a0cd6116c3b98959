#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/common.hpp"
#include "knotwork/error.hpp"

namespace knotwork::cli {
namespace {

using Json = nlohmann::ordered_json;

Json to_json(const glm::dvec3& v) {
    return {v.x + 0.0, v.y + 0.0, v.z + 0.0};
}

/// One of the two is set.
struct Item {
    const Curve* curve = nullptr;
    const Surface* surface = nullptr;
};

/// A surface with gaps is several faces, of which the last that starts at or before `at` is wanted.
Item find_item(const Loaded& loaded, std::size_t number, const std::vector<double>& at) {
    Item item;
    std::size_t count = 0;
    for (const Part& part : loaded.model.parts) {
        for (const FreeCurve& curve : part.curves) {
            count = std::max(count, curve.item + 1);
            if (curve.item == number) item.curve = &curve.curve;
        }
        for (const Face& face : part.faces) {
            count = std::max(count, face.item + 1);
            const bool started =
                at.front() >= face.surface.knots_u().domain().min && at.back() >= face.surface.knots_v().domain().min;
            if (face.item == number && (item.surface == nullptr || started)) item.surface = &face.surface;
        }
    }
    if (item.curve == nullptr && item.surface == nullptr) {
        throw Error(ErrorCode::invalid_argument,
                    number < count ? "it could not be read" : fmt::format("the items run from 0 to {}", count - 1));
    }
    if (at.size() != (item.curve != nullptr ? 1 : 2)) {
        throw UsageError(fmt::format("item {} is a {}", number,
                                     item.curve != nullptr ? "curve, so --at takes U" : "surface, so --at takes U,V"));
    }
    return item;
}

Json exactly(const Item& item, const std::vector<double>& at, int order) {
    Json result{{"at", at}};
    Json derivatives = Json::object();
    if (item.curve != nullptr) {
        const std::vector<glm::dvec3> all = item.curve->derivatives(at[0], order);
        result["point"] = to_json(item.curve->point(at[0]));
        for (int k = 1; k <= order; ++k) derivatives[std::string(k, 'u')] = to_json(all[k]);
    } else {
        const PartialDerivatives all = item.surface->derivatives(at[0], at[1], order);
        result["point"] = to_json(item.surface->point(at[0], at[1]));
        result["normal"] = to_json(item.surface->normal(at[0], at[1]));
        for (int total = 1; total <= order; ++total) {
            for (int k = total; k >= 0; --k)
                derivatives[std::string(k, 'u') + std::string(total - k, 'v')] = to_json(all[k][total - k]);
        }
    }
    result["derivatives"] = derivatives;
    return result;
}

Json quickly(const Item& item, const std::vector<double>& at, int order, Evaluator& evaluator) {
    Batch batch;
    const glm::dvec3 origin =
        (item.curve != nullptr ? item.curve->control_box() : item.surface->control_box()).centre();
    item.curve != nullptr ? batch.add_curve(*item.curve, at, origin)
                          : batch.add_points(*item.surface, {{at[0], at[1]}}, origin);
    glm::vec3 position;
    glm::vec3 normal;
    glm::vec3 du;
    glm::vec3 dv;
    evaluator.evaluate(batch, {{&position, 1}, {&normal, 1}, {&du, 1}, {&dv, 1}});
    Json result{{"at", at}, {"point", to_json(origin + glm::dvec3(position))}};
    if (item.surface != nullptr) result["normal"] = to_json(normal);
    result["derivatives"] = Json::object();
    if (order > 0) result["derivatives"]["u"] = to_json(du);
    if (order > 0 && item.surface != nullptr) result["derivatives"]["v"] = to_json(dv);
    return result;
}

void print_samples(const Json& result) {
    const auto print = [](const std::string& name, const Json& values) {
        fmt::print("{:8}{:.12g}\n", name, fmt::join(values.get<std::vector<double>>(), "  "));
    };
    for (const auto& [name, values] : result.items()) {
        if (name != "derivatives") print(name, values);
    }
    for (const auto& [name, values] : result["derivatives"].items()) print("d/d" + name + " ", values);
}

}  // namespace

ExitCode eval(const Arguments& arguments) {
    std::vector<std::vector<double>> places;
    for (const std::string& text : arguments.at) places.push_back(parse_numbers(text, ",", {1, 2}, "--at", "U or U,V"));
    // For a few points the reference is the quickest to start, and it keeps every digit.
    const bool exact = arguments.backend == "auto" || arguments.backend == "reference";
    const std::unique_ptr<Evaluator> evaluator = exact ? nullptr : make_evaluator(arguments.backend, arguments);
    if (!exact && arguments.derivatives > 1)
        fmt::print(stderr, "knotwork: derivatives past the first come from the reference\n");
    const Loaded loaded = load(arguments);

    Json results = Json::array();
    try {
        for (const std::vector<double>& at : places) {
            const Item item = find_item(loaded, arguments.item, at);
            Json& result = results.emplace_back(exactly(item, at, arguments.derivatives));
            if (!exact) result.update(quickly(item, at, arguments.derivatives, *evaluator), true);
        }
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("{}: item {}: {}", loaded.name, arguments.item, error.what()));
    }
    check_validation();
    if (arguments.json) {
        fmt::print("{}\n", results.dump());
    } else {
        for (const Json& result : results) print_samples(result);
    }
    return done;
}

}  // namespace knotwork::cli
