#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace knotwork::io {

/// Where the code of OpenCASCADE's shared libraries lies.
class CodeMap {
public:
    CodeMap();

    /// Whether the signal with this context came in that code, which holds none of the C library's locks.
    bool holds(const void* signal_context) const;

private:
    std::vector<std::pair<std::uintptr_t, std::uintptr_t>> ranges_;
};

}  // namespace knotwork::io
