#include "io/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>

#include "knotwork/error.hpp"

namespace knotwork::io {
namespace {

std::string from_utf16(std::string_view bytes, bool big_endian) {
    const auto unit = [&](std::size_t at) {
        const auto byte = [&](std::size_t i) { return static_cast<unsigned>(static_cast<unsigned char>(bytes[i])); };
        return big_endian ? byte(at) << 8U | byte(at + 1) : byte(at + 1) << 8U | byte(at);
    };
    std::string text;
    for (std::size_t at = 2; at + 1 < bytes.size(); at += 2) {
        unsigned code = unit(at);
        if (code >> 10U == 0x36 && at + 3 < bytes.size()) {
            at += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
        }
        const unsigned followers = (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
        text += static_cast<char>(followers == 0 ? code : 0xFF80U >> followers | code >> (6 * followers));
        for (unsigned i = followers; i-- > 0;) text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
    }
    return text;
}

}  // namespace

std::string in_quotes(std::string_view word) {
    std::string shown(word.substr(0, 30));
    std::replace_if(
        shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + shown + "'";
}

std::string read_text(const std::filesystem::path& path) {
    std::error_code failure;
    const std::uintmax_t size = std::filesystem::file_size(path, failure);
    if (failure) throw Error(ErrorCode::file_access, failure.message());
    std::string text(size, '\0');
    if (!std::ifstream(path, std::ios::binary).read(text.data(), static_cast<std::streamsize>(size))) {
        throw Error(ErrorCode::file_access, std::generic_category().message(errno));
    }
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) text = from_utf16(text, text[0] == '\xFE');
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    std::size_t kept = std::min(text.find('\r'), text.size());
    for (std::size_t i = kept; i < text.size(); ++i) {
        if (text[i] != '\r') {
            text[kept++] = text[i];
        } else if (text[i + 1] != '\n' && text[i + 1] != '\r') {
            text[kept++] = '\n';
        }
    }
    text.resize(kept);
    // DOS ended text files with this.
    if (text.ends_with('\x1A')) text.pop_back();
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lower;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> words;
    for (std::size_t start = text.find_first_not_of(separators); start != std::string_view::npos;) {
        const std::size_t end = text.find_first_of(separators, start);
        words.push_back(text.substr(start, end - start));
        start = text.find_first_not_of(separators, end);
    }
    return words;
}

std::vector<std::string_view> split_lines(std::string_view text) {
    std::vector<std::string_view> lines;
    for (std::size_t start = 0; start < text.size(); start += lines.back().size() + 1) {
        lines.push_back(text.substr(start, text.find('\n', start) - start));
    }
    return lines;
}

std::optional<double> parse_real(std::string_view word) {
    std::string_view digits = word.starts_with('+') ? word.substr(1) : word;
    std::string respelled;
    if (const std::size_t fortran = digits.find_first_of("dD"); fortran != std::string_view::npos) {
        respelled = digits;
        respelled[fortran] = 'e';
        digits = respelled;
    }
    double value = 0;
    const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (failure != std::errc() || end != digits.data() + digits.size() || !std::isfinite(value)) return std::nullopt;
    return value;
}

double to_real(std::string_view word) {
    if (const std::optional<double> value = parse_real(word)) return *value;
    malformed(fmt::format("{} is not a finite number", in_quotes(word)));
}

long long to_integer(std::string_view word) {
    const double value = to_real(word);
    if (value != std::floor(value) || std::abs(value) > 1e15)
        malformed(fmt::format("{} is not a whole number", in_quotes(word)));
    return static_cast<long long>(value);
}

void malformed(const std::string& message) {
    throw Error(ErrorCode::malformed_file, message);
}

}  // namespace knotwork::io
