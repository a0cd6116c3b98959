#pragma once

#include <string>
#include <vector>

namespace knotwork::test {

/// A zip archive of names and contents, stored as they are, laid out here from the format's own description.
std::string zipped(const std::vector<std::pair<std::string, std::string>>& files, bool zip64 = false);

}  // namespace knotwork::test
