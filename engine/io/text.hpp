#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace knotwork::io {

std::string lower_case(std::string_view text);

/// The non-empty runs of `text` between any of the `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Each line, empty ones too.
std::vector<std::string_view> split_lines(std::string_view text);

/// Nothing unless the whole word is a finite number. It may have Fortran's exponent letter.
std::optional<double> parse_real(std::string_view word);

/// The start of a word from a file, in quotes and safe to print.
std::string in_quotes(std::string_view word);

/// These throw `Error` unless the whole word is such a number.
double to_real(std::string_view word);
long long to_integer(std::string_view word);

[[noreturn]] void malformed(const std::string& message);

}  // namespace knotwork::io
