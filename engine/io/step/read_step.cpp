// Products and representations become definitions that place each other.
#include <fmt/format.h>

#include <algorithm>
#include <glm/matrix.hpp>
#include <map>
#include <numeric>
#include <set>

#include "base/parallel.hpp"
#include "io/step/step_links.hpp"

namespace knotwork::io::step {
namespace {

/// Of a file's progress, the rest being for its parts.
constexpr double indexing_share = 0.15;

struct Representation {
    std::vector<Entity> items;
    Units units;
};

class AssemblyReader {
public:
    AssemblyReader(const Context& context, Reading& reading)
        : context_(context),
          file_(context.file),
          reading_(reading),
          structure_(reading.structure),
          links_(find_links(context, reading.diagnostics)) {}

    std::vector<Placement> run() {
        const std::size_t first = structure_.definitions.size();
        for (const Entity product : links_.products) definition_of(product);
        fill_definitions();
        std::vector<Entity> roots = links_.products;
        if (part_items_.empty() && references_.empty()) {
            // A file need have no products, nor even representations.
            roots = links_.representations;
            for (const Entity representation : roots) {
                if (!gathered_.contains(representation)) definition_of(representation);
                fill_definitions();
            }
        }
        check_nesting(structure_, first);
        std::vector<Placement> top;
        for (const Entity root : roots) {
            const auto known = definitions_.find(root);
            if (known != definitions_.end() && !placed_.contains(known->second))
                top.push_back({.definition = known->second, .source = {file_.number(root)}});
        }
        add_stray_bodies(top);
        add_overrides();
        build_parts();
        for (const auto& [product, name] : references_) follow(product, name);
        return top;
    }

private:
    const Representation& representation(Entity entity) {
        if (const auto known = representations_.find(entity); known != representations_.end()) return known->second;
        Fields fields = file_.own_fields(entity, "REPRESENTATION"_step, 0).skip();
        Representation found;
        fields.list([&] {
            if (!fields.is_entity()) return void(fields.skip());
            try {
                found.items.push_back(fields.entity());
            } catch (const Error& error) {
                reading_.diagnostics.push_back(context_.lose(entity, error));
            }
        });
        if (const std::optional<Entity> context = fields.maybe_entity()) found.units = units_of(file_, *context);
        return representations_[entity] = std::move(found);
    }

    /// For a product, or for a representation that is placed by itself.
    std::uint32_t definition_of(Entity entity) {
        const auto [entry, is_new] = definitions_.try_emplace(entity, structure_.definitions.size());
        if (is_new) {
            structure_.definitions.push_back({.label = fmt::format("#{}", file_.number(entity))});
            unfilled_.push_back(entity);
        }
        return entry->second;
    }

    void fill_definitions() {
        for (std::size_t i = 0; i < unfilled_.size(); ++i) {
            const Entity entity = unfilled_[i];
            reading_.meter.poll(i, 256);
            try {
                fill(entity);
            } catch (const Error& error) {
                reading_.diagnostics.push_back(context_.lose(entity, error));
            }
        }
        unfilled_.clear();
    }

    bool is_product(Entity entity) const { return std::ranges::binary_search(links_.products, entity); }

    std::optional<Entity> product_of(Entity representation) const {
        for (const Entity owner : all_at(links_.owners, representation)) {
            if (is_product(owner)) return owner;
        }
        return std::nullopt;
    }

    std::string product_name(Entity product) const {
        const std::optional<Entity> formation = file_.fields(product).skip(2).maybe_entity();
        const std::optional<Entity> named =
            formation ? file_.own_fields(*formation, "PRODUCT_DEFINITION_FORMATION"_step, 0).skip(2).maybe_entity()
                      : std::nullopt;
        if (!named) return "";
        Fields fields = file_.fields(*named);
        const std::string id = name_from(fields.raw_text(), reading_.options.encoding);
        const std::string name = name_from(fields.raw_text(), reading_.options.encoding);
        return name.empty() ? id : name;
    }

    /// A shape is often spread over several representations, related with no transformation.
    std::vector<Entity> representations_of(Entity owner) const {
        std::vector<Entity> found = is_product(owner) ? all_at(links_.shapes, owner) : std::vector{owner};
        std::set<Entity> seen(found.begin(), found.end());
        for (std::size_t i = 0; i < found.size(); ++i) {
            for (const Relationship& each : all_at(links_.relatives, found[i])) {
                const Entity other = each.first == found[i] ? each.second : each.first;
                if (!each.transformation && !product_of(other) && seen.insert(other).second) found.push_back(other);
            }
        }
        return found;
    }

    void fill(Entity owner) {
        const std::uint32_t index = definitions_[owner];
        const std::string name =
            is_product(owner)
                ? product_name(owner)
                : name_from(file_.own_fields(owner, "REPRESENTATION"_step, 0).raw_text(), reading_.options.encoding);
        structure_.definitions[index].name = name;
        const std::vector<Entity> own = representations_of(owner);
        gathered_.insert(own.begin(), own.end());
        std::vector<Item> items;
        std::vector<Item> mapped;
        for (const Entity each : own) {
            const Representation& found = representation(each);
            for (const Entity item : found.items) {
                const ItemKind kind = item_kind(file_, item);
                if (kind != ItemKind::shapeless)
                    (kind == ItemKind::mapped ? mapped : items).push_back({item, each, found.units});
            }
        }
        add_aspect_bodies(owner, items);
        drop_tessellated_copies(items);
        std::vector<Placement> children = place_children(owner, own, mapped);
        for (const Placement& child : children) placed_.insert(child.definition);
        if (items.empty() && children.empty()) {
            for (std::string& document : all_at(links_.documents, owner))
                references_.emplace_back(owner, std::move(document));
        }
        structure_.definitions[index].children = std::move(children);
        if (!items.empty()) structure_.definitions[index].part = part_for(name, std::move(items));
    }

    /// Some exporters hang a part's sheets on an aspect of its shape.
    void add_aspect_bodies(Entity product, std::vector<Item>& items) {
        for (const Entity each : all_at(links_.aspect_shapes, product)) {
            const Representation& found = representation(each);
            for (const Entity item : found.items) {
                if (std::ranges::binary_search(links_.bodies, item)) items.push_back({item, each, found.units});
            }
        }
    }

    /// AP242 may give triangles beside the exact shape, for viewers that cannot make their own.
    void drop_tessellated_copies(std::vector<Item>& items) {
        std::set<Entity> exact;
        for (const Item& item : items) {
            used_items_.insert(item.entity);
            if (item_kind(file_, item.entity) == ItemKind::body) exact.insert(item.representation);
        }
        const std::size_t dropped = std::erase_if(items, [&](const Item& item) {
            if (exact.empty() || item_kind(file_, item.entity) != ItemKind::tessellated) return false;
            const Type type = file_.type(item.entity);
            const bool is_linked = (type == "TESSELLATED_SOLID"_step || type == "TESSELLATED_SHELL"_step) &&
                                   file_.fields(item.entity).skip(2).is_entity();
            return is_linked || !exact.contains(item.representation);
        });
        if (dropped > 0) {
            reading_.diagnostics.push_back(
                {Diagnostic::Severity::note, Diagnostic::Cause::unused, file_.number(items[0].entity),
                 fmt::format("entity {} also comes as triangles, which are not used", file_.label(items[0].entity))});
        }
    }

    std::uint32_t part_for(const std::string& name, std::vector<Item> items) {
        std::vector<Entity> key;
        key.reserve(items.size());
        for (const Item& item : items) key.push_back(item.entity);
        const auto [entry, is_new] = parts_.try_emplace(std::move(key), structure_.parts.size());
        if (is_new) {
            structure_.parts.emplace_back();
            part_items_.push_back({entry->second, name, std::move(items)});
        }
        return entry->second;
    }

    Placement new_placement(Entity entity, Entity target, const glm::dmat4& transform, std::string name) {
        const Look look = context_.looks.of(entity);
        keys_[entity] = ++structure_.last_key;
        return {definition_of(target), transform, std::move(name), look.surface, context_.source_of(entity, look),
                structure_.last_key};
    }

    glm::dmat4 matrix_in(Entity representation_entity, Entity item) {
        return Geometry(file_, representation(representation_entity).units).matrix(item);
    }

    /// From the first representation into the second.
    glm::dmat4 matrix_of(const Relationship& relationship) {
        if (!relationship.transformation) return glm::dmat4(1);
        if (file_.type(*relationship.transformation) != "ITEM_DEFINED_TRANSFORMATION"_step)
            return matrix_in(relationship.second, *relationship.transformation);
        Fields fields = file_.fields(*relationship.transformation).skip(2);
        Entity from = fields.entity();
        Entity to = fields.entity();
        const auto holds = [&](Entity where, Entity item) {
            return std::ranges::count(representation(where).items, item) > 0;
        };
        if (!holds(relationship.first, from) && holds(relationship.first, to) && holds(relationship.second, from))
            std::swap(from, to);
        return matrix_in(relationship.second, to) * glm::inverse(matrix_in(relationship.first, from));
    }

    Placement place_mapped(const Item& item) {
        Fields fields = file_.own_fields(item.entity, "MAPPED_ITEM"_step, 1);
        Fields map = file_.fields(fields.entity());
        const Entity origin = map.entity();
        const Entity shown = map.entity();
        const glm::dmat4 transform =
            Geometry(file_, item.units).matrix(fields.entity()) * glm::inverse(matrix_in(shown, origin));
        const std::string name = context_.name_of(item.entity);
        return new_placement(item.entity, product_of(shown).value_or(shown), transform,
                             name.starts_with('#') ? "" : name);
    }

    std::string usage_name(Entity usage) const {
        Fields fields = file_.own_fields(usage, "PRODUCT_DEFINITION_RELATIONSHIP"_step, 0);
        const std::string id = name_from(fields.raw_text(), reading_.options.encoding);
        const std::string name = name_from(fields.raw_text(), reading_.options.encoding);
        const std::string description = name_from(fields.raw_text(), reading_.options.encoding);
        const bool is_number = id.find_first_not_of("0123456789") == std::string::npos;
        return !name.empty() ? name : !description.empty() || is_number ? description : id;
    }

    /// A usage is placed by a relationship, or else by a mapped item of its own or of its parent.
    std::optional<Placement> place_usage(const Usage& usage, std::span<const Entity> parents) {
        for (const Relationship& relationship : all_at(links_.placings, usage.entity)) {
            const auto is_parent = [&](Entity each) { return std::ranges::count(parents, each) > 0; };
            const bool swapped = is_parent(relationship.first) && !is_parent(relationship.second);
            const glm::dmat4 matrix = matrix_of(relationship);
            Placement placed = new_placement(usage.entity, usage.child, swapped ? glm::inverse(matrix) : matrix,
                                             usage_name(usage.entity));
            keys_[relationship.entity] = placed.key;
            return placed;
        }
        return std::nullopt;
    }

    std::vector<Placement> place_children(Entity owner, std::span<const Entity> own, std::vector<Item> mapped) {
        const auto attempt = [&](Entity entity, const auto& place) {
            reading_.meter.poll(attempts_++, 256);
            try {
                place();
            } catch (const Error& error) {
                reading_.diagnostics.push_back(context_.lose(entity, error));
            }
        };
        const std::vector<Usage> usages = all_at(links_.usages, owner);
        std::set<Entity> seen;
        for (const Usage& usage : usages) {
            for (const Entity each : all_at(links_.shapes, usage.entity)) {
                for (const Entity item : representation(each).items) {
                    if (item_kind(file_, item) == ItemKind::mapped)
                        mapped.push_back({item, each, representation(each).units});
                }
            }
        }
        std::multimap<std::uint32_t, Placement> by_map;
        for (const Item& item : mapped) {
            if (!seen.insert(item.entity).second) continue;
            attempt(item.entity, [&] {
                Placement placed = place_mapped(item);
                by_map.emplace(placed.definition, std::move(placed));
            });
        }
        std::vector<Placement> children;
        for (const Usage& usage : usages) {
            attempt(usage.entity, [&] {
                std::optional<Placement> placed = place_usage(usage, own);
                // A file that says it both ways means one instance.
                const auto twin = by_map.lower_bound(definition_of(usage.child));
                if (twin != by_map.end() && twin->first == definition_of(usage.child)) {
                    if (!placed) placed = std::move(twin->second);
                    by_map.erase(twin);
                }
                if (!placed) placed = new_placement(usage.entity, usage.child, glm::dmat4(1), "");
                if (std::string name = usage_name(usage.entity); !name.empty()) placed->name = std::move(name);
                keys_[usage.entity] = placed->key;
                children.push_back(std::move(*placed));
            });
        }
        const auto first_mapped = std::ssize(children);
        for (auto& [definition, placed] : by_map) children.push_back(std::move(placed));
        std::ranges::sort(children.begin() + first_mapped, children.end(), {}, &Placement::key);
        for (const Entity each : own) {
            for (const Relationship& relationship : all_at(links_.relatives, each)) {
                if (!relationship.transformation || relationship.second != each || product_of(relationship.first))
                    continue;
                attempt(relationship.entity, [&] {
                    children.push_back(
                        new_placement(relationship.entity, relationship.first, matrix_of(relationship), ""));
                });
            }
        }
        return children;
    }

    /// Solids that no representation holds are the model, if there is no other.
    void add_stray_bodies(std::vector<Placement>& top) {
        std::vector<Item> strays;
        for (const Entity body : links_.bodies) {
            if (!used_items_.contains(body)) strays.push_back({body, body, {}});
        }
        if (strays.empty()) return;
        if (!part_items_.empty() || !references_.empty()) {
            reading_.diagnostics.push_back(
                {Diagnostic::Severity::warning, Diagnostic::Cause::unused, file_.number(strays[0].entity),
                 fmt::format("entity {} and {} more belong to no product's shape, and are left out",
                             file_.label(strays[0].entity), strays.size() - 1)});
            return;
        }
        top.push_back({.definition = static_cast<std::uint32_t>(structure_.definitions.size())});
        structure_.definitions.push_back({.label = file_.label(strays[0].entity), .part = part_for("", strays)});
    }

    void add_overrides() {
        for (const LookInContext& style : context_.looks.in_context()) {
            Override override{.colour = style.look.surface ? style.look.surface : style.look.curve,
                              .hides = style.look.hidden};
            std::vector<Entity> context = style.context;
            context.push_back(style.item);
            for (const Entity each : style.context)
                std::ranges::copy(all_at(links_.owners, each), std::back_inserter(context));
            for (const Entity each : context) {
                if (const auto key = keys_.find(each); key != keys_.end()) override.keys.push_back(key->second);
            }
            if (!representations_.contains(style.item) && !keys_.contains(style.item))
                override.entity = file_.number(style.item);
            if (!override.keys.empty()) structure_.overrides.push_back(std::move(override));
        }
    }

    void build_parts() {
        double total = 0;
        for (PartItems& part : part_items_) {
            for (const Item& item : part.items) part.weight += weight_of(file_, item.entity);
            total += part.weight;
        }
        // The largest first, so that no thread is left with one at the end.
        std::ranges::stable_sort(part_items_, std::greater(), &PartItems::weight);
        parallel_for(part_items_.size(), reading_.options.threads, [&](std::size_t p) {
            const PartItems& part = part_items_[p];
            const double share = (1 - indexing_share) * reading_.share * part.weight / total;
            Content content = read_items(context_, part.items);
            content.name = part.name;
            reading_.meter.advance(share / 3);
            structure_.parts[part.index] = build(std::move(content), "#", reading_, 2 * share / 3);
        });
    }

    void follow(Entity product, const std::string& name) {
        const std::vector<Placement> top = read_reference(name, file_.number(product), reading_);
        Definition& definition = structure_.definitions[definitions_[product]];
        if (top.size() == 1 && top[0].transform == glm::dmat4(1) && definition.children.empty() &&
            definition.part == no_index) {
            // The other file's one product is this product.
            definition.part = structure_.definitions[top[0].definition].part;
            definition.children = structure_.definitions[top[0].definition].children;
        } else {
            definition.children.insert(definition.children.end(), top.begin(), top.end());
        }
    }

    struct PartItems {
        std::uint32_t index;
        std::string name;
        std::vector<Item> items;
        double weight = 0;
    };

    const Context& context_;
    const File& file_;
    Reading& reading_;
    Structure& structure_;
    Links links_;
    std::map<Entity, Representation> representations_;
    std::map<Entity, std::uint32_t> definitions_;
    std::vector<Entity> unfilled_;
    std::set<Entity> gathered_;  ///< Representations that some definition has.
    std::set<Entity> used_items_;
    std::set<std::uint32_t> placed_;  ///< Definitions that are some other's child.
    std::map<Entity, std::uint32_t> keys_;
    std::map<std::vector<Entity>, std::uint32_t> parts_;
    std::vector<PartItems> part_items_;
    std::vector<std::pair<Entity, std::string>> references_;
    std::size_t attempts_ = 0;
};

}  // namespace
}  // namespace knotwork::io::step

std::vector<knotwork::io::Placement> knotwork::io::read_step(std::string& text, Reading& reading) {
    const step::File file(text, reading.meter, step::indexing_share * reading.share);
    const step::Looks looks(file, reading.options.encoding, reading.meter);
    if (!looks.first_fault().empty()) {
        reading.diagnostics.push_back({Diagnostic::Severity::warning, Diagnostic::Cause::malformed, 0,
                                       "a colour or layer is left out: " + looks.first_fault()});
    }
    const step::Context context{file, looks, reading};
    return step::AssemblyReader(context, reading).run();
}
