#pragma once

#include "knotwork/io.hpp"

// One reader a format. They throw `Error` for a file that cannot be read at all, and report single items.
namespace knotwork::io {

Part read_patches(std::string_view text);
Part read_obj(std::string_view text, ReadReport& report);
Part read_geomdl(std::string_view text, ReadReport& report);

enum class CadFormat { step, iges, brep };
/// A STEP assembly may refer to other files, which are looked for beside `path`.
Model read_cad(const std::filesystem::path& path, const std::string& text, CadFormat format, ReadReport& report,
               const Progress& progress);

/// Sews faces that a file gave one by one: the closest first, and none farther apart than a share of the part's size.
void sew_loose_faces(Part& part, double widest_share);

}  // namespace knotwork::io
