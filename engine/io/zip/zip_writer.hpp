#pragma once

#include <ostream>
#include <span>
#include <string_view>

namespace knotwork::io {

struct ZipEntry {
    const char* name;
    std::string_view bytes;
};

/// The stream need not be able to seek. Throws `Error` for an entry of over 4 GiB.
void write_zip(std::ostream& stream, std::span<const ZipEntry> entries);

}  // namespace knotwork::io
