#include "io/occt/structure.hpp"

#include <fmt/core.h>

#include <Interface_EntityIterator.hxx>
#include <Interface_GTool.hxx>
#include <Interface_GeneralModule.hxx>
#include <Interface_InterfaceModel.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepGeom_CartesianPoint.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <TCollection_HAsciiString.hxx>
#include <algorithm>
#include <vector>

#include "io/text.hpp"
#include "knotwork/error.hpp"

namespace knotwork::io {
namespace {

constexpr std::size_t deepest_nesting = 500;
constexpr double most_instances = 5e6;

/// For each entity, by its number, those that it holds.
using Graph = std::vector<std::vector<int>>;

/// Annotations and units may refer to each other in rings, and are never followed into a shape.
bool shapes_the_model(std::string_view type) {
    return type.starts_with("StepShape") || type.starts_with("StepGeom") || type.starts_with("IGESGeom") ||
           type.starts_with("IGESSolid") || type.starts_with("IGESBasic") || type == "StepRepr_MappedItem" ||
           type == "StepRepr_RepresentationMap";
}

/// Whether each path to an entity of this type ends in another instance.
bool places_instances(std::string_view type) {
    return type.starts_with("StepBasic_ProductDefinition") || type == "StepRepr_MappedItem" ||
           type == "IGESBasic_SingularSubfigure" || type.starts_with("IGESBasic_Group") ||
           type.starts_with("IGESBasic_OrderedGroup");
}

Graph graph_of(const Interface_InterfaceModel& model) {
    Graph graph(model.NbEntities() + 1);
    for (int i = 1; i <= model.NbEntities(); ++i) {
        const Handle(Standard_Transient)& entity = model.Value(i);
        if (const auto* use = dynamic_cast<const StepRepr_NextAssemblyUsageOccurrence*>(entity.get())) {
            if (const int child = model.Number(use->RelatedProductDefinition()); child > 0)
                graph[model.Number(use->RelatingProductDefinition())].push_back(child);
        }
        const std::string_view type = entity->DynamicType()->Name();
        Handle(Interface_GeneralModule) module;
        int kind = 0;
        if (type == "StepGeom_CartesianPoint" || !shapes_the_model(type) || model.IsErrorEntity(i) ||
            !model.GTool()->Select(entity, module, kind))
            continue;
        Interface_EntityIterator held;
        module->FillSharedCase(kind, entity, held);
        for (held.Start(); held.More(); held.Next()) {
            if (const int child = model.Number(held.Value()); child > 0) graph[i].push_back(child);
        }
    }
    return graph;
}

/// Some writers mean "endless" by 1e100, which is harmless. Distances overflow only beyond that.
bool overflows(const Standard_Transient& entity) {
    const auto* point = dynamic_cast<const StepGeom_CartesianPoint*>(&entity);
    for (int axis = 1; point != nullptr && axis <= std::min(3, point->NbCoordinates()); ++axis) {
        if (std::abs(point->CoordinatesValue(axis)) > 1e150) return true;
    }
    return false;
}

}  // namespace

void check_structure(const XSControl_WorkSession& session) {
    const Interface_InterfaceModel& model = *session.Model();

    const Graph graph = graph_of(model);
    const auto label = [&](int entity) { return std::string(model.StringLabel(model.Value(entity))->ToCString()); };
    struct Visit {
        std::size_t next_child = 0;
        std::size_t depth = 0;
        double instances = 0;
        bool open = false;
        bool done = false;
    };
    std::vector<Visit> visits(graph.size());
    std::vector<int> path;
    for (int root = 1; root < std::ssize(graph); ++root) {
        if (overflows(*model.Value(root)))
            throw Error(ErrorCode::limit_exceeded, fmt::format("entity {} lies too far away", label(root)));
        if (!visits[root].done) path.push_back(root);
        while (!path.empty()) {
            const int entity = path.back();
            Visit& visit = visits[entity];
            visit.open = true;
            if (visit.next_child < graph[entity].size()) {
                const int child = graph[entity][visit.next_child++];
                if (visits[child].open) malformed(fmt::format("entity {} contains itself", label(child)));
                if (!visits[child].done) path.push_back(child);
                continue;
            }
            for (const int child : graph[entity]) {
                visit.depth = std::max(visit.depth, visits[child].depth + 1);
                visit.instances += visits[child].instances;
            }
            if (places_instances(model.Value(entity)->DynamicType()->Name()))
                visit.instances = std::max(visit.instances, 1.0);
            if (visit.depth > deepest_nesting)
                throw Error(ErrorCode::limit_exceeded,
                            fmt::format("entity {} nests more than {} deep", label(entity), deepest_nesting));
            if (visit.instances > most_instances)
                throw Error(ErrorCode::limit_exceeded,
                            fmt::format("entity {} places more than {:.0f} instances", label(entity), most_instances));
            visit.open = false;
            visit.done = true;
            path.pop_back();
        }
    }
}

}  // namespace knotwork::io
