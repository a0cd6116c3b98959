#pragma once

#include <filesystem>
#include <string>

namespace knotwork::io {

/// Throws `Error` for a file that cannot be read or is over the size limit.
std::string read_bytes(const std::filesystem::path& path);

/// What a gzip file, or the first file in a zip archive, holds. Anything else comes back as it is.
std::string unpacked(std::string bytes);

}  // namespace knotwork::io
