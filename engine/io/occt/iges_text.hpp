#pragma once

#include <string>

namespace knotwork::io {

/// An IGES file with the liberties that writers take put right, where OpenCASCADE would refuse it over them.
/// Throws `Error` if it is not IGES, or is cut short.
std::string mend_iges(std::string_view text);

}  // namespace knotwork::io
