#pragma once

#include <charconv>

#ifdef KNOTWORK_FAST_FLOAT
#include <fast_float/fast_float.h>
#endif

namespace knotwork::io {

/// `std::from_chars` for a double, which Apple's library lacks.
inline auto scan_real(const char* first, const char* last, double& value) {
#ifdef KNOTWORK_FAST_FLOAT
    return fast_float::from_chars(first, last, value);
#else
    return std::from_chars(first, last, value);
#endif
}

}  // namespace knotwork::io
