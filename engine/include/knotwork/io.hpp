#pragma once

#include <filesystem>

#include "knotwork/image.hpp"
#include "knotwork/mesh.hpp"

// Files. Every function throws `Error` with the file's name and the cause, and may be called from any thread.
// A file that is being replaced stays as it was until the new one is complete.
namespace knotwork {

struct ReadReport {
    /// Each item that is in the file but not in the model, with where it is and why.
    std::vector<std::string> missing{};
    /// Items that are in the model but look wrong, such as a curve with no length.
    std::vector<std::string> warnings{};
};

/// Reads STEP, IGES, .brep, free-form OBJ, geomdl JSON, .bpt or Newell patches. Faces that touch are sewn.
/// Any of them may be packed with gzip or zip. Names and messages are UTF-8, with no control characters.
/// STEP and IGES models come in millimetres. With no `report`, an item that cannot be read is an error.
/// `progress` hears of STEP and IGES files once they are parsed, and can cancel from then on.
Model read_model(const std::filesystem::path& path, ReadReport* report = nullptr, const Progress& progress = {});

/// Writes free-form OBJ or geomdl JSON, by the path's extension, with trims, names and every digit. Instances are
/// written out one by one, and colours are left out. OBJ cannot mark a face as reversed, so there its u is reversed.
/// A JSON file holds curves or surfaces: a model with both is an error.
void write_model(const std::filesystem::path& path, const Model& model);

struct PointColumns {
    /// The two or three columns of x, y and z, each as its heading or its number from 1. If empty, they are those
    /// headed x, y and z, or else all that the file has.
    std::vector<std::string> position{};
    std::vector<std::string> tangent{};  ///< The same for first derivatives, if they are wanted.
    std::string parameter{};             ///< The same for parameters, if they are wanted.
};

struct PointList {
    std::vector<glm::dvec3> points{};  ///< z is 0 if the file has none.
    std::vector<glm::dvec3> tangents{};
    std::vector<double> parameters{};
    std::vector<std::size_t> lines{};  ///< For each point, its line in the file, from 1.
    std::vector<std::string> warnings{};
};

/// Reads rows of numbers with commas, semicolons, tabs or spaces between them, below any title and headings.
/// An airfoil in Lednicer's order comes back in Selig's: from the trailing edge, over the top and back.
PointList read_points(const std::filesystem::path& path, const PointColumns& columns = {});

/// Writes binary STL, PLY, OBJ or GLB, by the path's extension. STL and PLY hold no lines.
/// Coordinates are the model's, except in GLB, which is Y-up and, where the unit is known, in metres.
void write_mesh(const std::filesystem::path& path, const Mesh& mesh);

void write_png(const std::filesystem::path& path, const Image& image);

}  // namespace knotwork
