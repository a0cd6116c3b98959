#pragma once

#include <functional>
#include <ostream>
#include <span>
#include <string>

namespace knotwork::io {

struct ZipEntry {
    const char* name;
    std::function<void(std::ostream&)> write;
    bool may_pass_4_gib = false;  ///< Not every reader knows the fields that this takes.
};

/// The stream need not be able to seek: the packed bytes are held until they are whole.
void write_zip(std::ostream& stream, std::span<const ZipEntry> entries);

}  // namespace knotwork::io
