#pragma once

#include <iosfwd>
#include <variant>

#include "knotwork/mesh.hpp"

namespace knotwork::io {

void write_glb(std::ostream& stream, const Mesh& mesh);
void write_3mf(std::ostream& stream, const Mesh& mesh);
/// `name` is for the top of the tree, and for parts that have none.
void write_step(std::ostream& stream, const Model& model, const std::string& name);

/// For what has no colour, among things that have.
inline constexpr Colour plain_grey{0.6F, 0.6F, 0.6F, 1};
glm::dvec3 srgb_colour(const Colour& linear);
bool has_colours(const Mesh& mesh);

/// Each outer loop, followed by the holes within it.
std::vector<std::vector<const Loop*>> loops_by_region(const Face& face);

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
