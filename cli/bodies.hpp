#pragma once

#include "knotwork/mesh.hpp"

// Taking some of a model, or its bodies one at a time.
namespace knotwork::cli {

/// What is at or below each assembly, instance, part or body with one of these names. Throws `Error` for a name that
/// nothing has.
Model only_named(Model model, const std::vector<std::string>& names);

/// In a part that has no bodies, makes one of each set of joined faces, with its cavities.
void find_bodies(Model& model);

/// One instance, with its part.
Mesh alone(const Mesh& mesh, std::size_t instance);

}  // namespace knotwork::cli
