#pragma once

#include <iosfwd>

#include "knotwork/mesh.hpp"

namespace knotwork::io {

void write_glb(std::ostream& stream, const Mesh& mesh);

}  // namespace knotwork::io
