#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "knotwork/io.hpp"

// What files need from the operating system.
namespace knotwork::io {

/// A path as UTF-8, with no loss on Windows, whatever the program's code page.
std::string text_of(const std::filesystem::path& path);

/// As `std::filesystem::canonical`, which with MinGW does not follow links.
std::filesystem::path real_path(const std::filesystem::path& path, std::error_code& failure);

/// Whether writing to it makes no file, as with a pipe or a terminal.
bool is_device(const std::filesystem::path& path);

/// Puts `draft` in the place of `target` in one step. A file that was there passes on its permissions.
std::error_code put_in_place(const std::filesystem::path& draft, const std::filesystem::path& target);

/// As UTF-8, or nothing if the system does not know the character set. Bytes that are not in it become U+FFFD.
std::optional<std::string> converted(const std::string& encoding, std::string text);

}  // namespace knotwork::io
