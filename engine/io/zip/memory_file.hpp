#pragma once

#include <ioapi.h>

#include <string>

namespace knotwork::io {

/// What minizip reads or writes in place of a file.
struct MemoryFile {
    /// They refer to this one.
    zlib_filefunc64_def functions();

    std::string bytes;
    std::size_t at = 0;
};

}  // namespace knotwork::io
