#pragma once

#include <filesystem>
#include <string>
#include <vector>

// What the program needs from the operating system.
namespace knotwork::cli {

/// Makes the standard streams carry bytes as they are. Returns the program's name and arguments, on Windows as UTF-8.
std::vector<std::string> start_process(int count, char** words);

/// Whether standard error is a terminal that takes control codes.
bool errors_go_to_terminal();

/// Where the user's programs keep their own folders. Empty if there is no such place.
std::filesystem::path cache_folder();
std::filesystem::path settings_folder();

}  // namespace knotwork::cli
