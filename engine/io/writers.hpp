#pragma once

#include <iosfwd>
#include <variant>

#include "knotwork/mesh.hpp"

namespace knotwork::io {

void write_glb(std::ostream& stream, const Mesh& mesh);

/// A face or free curve where its instance puts it.
struct Shape {
    std::variant<Curve, Surface> geometry;
    std::string name;
    bool reversed = false;
    Outline outer{};  ///< Empty if it is not trimmed.
    std::vector<Outline> holes{};
};

void write_free_form(std::ostream& stream, const std::vector<Shape>& shapes);
void write_geomdl(std::ostream& stream, const std::vector<Shape>& shapes);

/// A name as one line of an OBJ file can hold it.
std::string one_line(std::string name);

}  // namespace knotwork::io
