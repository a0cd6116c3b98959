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
};

/// Reads STEP, IGES, .brep, free-form OBJ, geomdl JSON, .bpt or Newell patches. Faces that touch are sewn.
/// STEP and IGES models come in millimetres. With no `report`, an item that cannot be read is an error.
Model read_model(const std::filesystem::path& path, ReadReport* report = nullptr);

/// Writes binary STL, PLY, OBJ or GLB, by the path's extension. STL and PLY hold no lines.
/// Coordinates are the model's, except in GLB, which is Y-up and, where the unit is known, in metres.
void write_mesh(const std::filesystem::path& path, const Mesh& mesh);

void write_png(const std::filesystem::path& path, const Image& image);

}  // namespace knotwork
