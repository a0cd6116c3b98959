#pragma once

#include "io/format.hpp"
#include "knotwork/error.hpp"
#include "knotwork/io.hpp"

// One reader a format. They throw `Error` for a file that cannot be read at all, and report single items.
namespace knotwork::io {

/// As `read_model` and `read_points`, for a file that is already in memory. Errors do not name it.
Model model_from(const std::filesystem::path& path, std::string bytes, ReadReport* report, const Progress& progress);
PointList points_from(std::string bytes, const PointColumns& columns);

[[noreturn]] void rethrow_naming(const std::filesystem::path& path, const Error& error);

Part read_patches(std::string_view text);
Part read_obj(std::string_view text, ReadReport& report);
Part read_geomdl(std::string_view text, ReadReport& report);

/// A STEP assembly may refer to other files, which are looked for beside `path`.
Model read_cad(const std::filesystem::path& path, const std::string& text, Format format, ReadReport& report,
               const Progress& progress);

/// Throws `Error` if a trim from a file leaves a gap on the surface, or crosses itself.
void check_outline(const Surface& surface, const Outline& outline);

/// Sews faces that a file gave one by one: the closest first, and none farther apart than a share of the part's size.
void sew_loose_faces(Part& part, double widest_share);

}  // namespace knotwork::io
