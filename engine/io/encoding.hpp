#pragma once

#include <string>
#include <string_view>

namespace knotwork::io {

/// A file's bytes as text: unpacked, out of UTF-16 or UTF-32, with no byte-order mark, and with '\n' alone ending each
/// line. Other bytes stay as they are, since IGES counts them.
std::string decode(std::string bytes);

/// Bytes that are not UTF-8 are taken for Windows-1252, which includes Latin-1.
std::string to_utf8(std::string_view text);

/// The same, with a space for each control character, so that it is safe on a terminal and in one line of a file.
std::string plain_text(std::string_view text);

}  // namespace knotwork::io
