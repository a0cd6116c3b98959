#include "io/encoding.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "io/file_bytes.hpp"
#include "io/system.hpp"
#include "knotwork/io.hpp"

namespace knotwork::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view default_encoding = "windows-1252";
constexpr char32_t replacement = 0xFFFD;

bool is_character(char32_t code) {
    return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

unsigned followers_of(char32_t code) {
    return (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
}

void append(std::string& text, char32_t code) {
    const unsigned followers = followers_of(code);
    text += static_cast<char>(followers == 0 ? code : 0xFF80U >> followers | code >> (6 * followers));
    for (unsigned i = followers; i-- > 0;) text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
}

/// Takes one character from the start.
char32_t take_character(std::string_view& text) {
    static constexpr std::u16string_view windows =
        u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D\uFFFD"
        u"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E\u0178";
    const auto first = static_cast<unsigned char>(text[0]);
    const std::size_t length = std::countl_one(first);
    char32_t code = first & 0x7FU >> length;
    bool valid = length >= 2 && length <= text.size();
    for (std::size_t i = 1; valid && i < length; ++i) {
        valid = (text[i] & 0xC0) == 0x80;
        code = code << 6U | (text[i] & 0x3FU);
    }
    valid = valid && is_character(code) && followers_of(code) + 1 == length;
    text.remove_prefix(valid ? length : 1);
    return valid ? code : first >= 0x80 && first < 0xA0 ? windows[first - 0x80] : first;
}

struct Wide {
    std::size_t unit = 1;  ///< In bytes.
    bool big_endian = false;
};

/// By the byte-order mark, or else by where the zero bytes are: every format here starts with plain ASCII.
Wide width_of(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, bytes[0] == 0};
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return {2, bytes[0] == '\xFE'};
    if (bytes.size() >= 4 && (bytes[0] == 0) == (bytes[2] == 0) && (bytes[1] == 0) == (bytes[3] == 0) &&
        (bytes[0] == 0) != (bytes[1] == 0))
        return {2, bytes[0] == 0};
    return {};
}

std::string narrowed(std::string_view bytes, Wide wide, ProgressMeter& meter) {
    const auto unit = [&](std::size_t at) {
        char32_t value = 0;
        for (std::size_t i = 0; i < wide.unit; ++i)
            value = value << 8U | static_cast<unsigned char>(bytes[at + (wide.big_endian ? i : wide.unit - 1 - i)]);
        return value;
    };
    std::string text;
    for (std::size_t at = 0; at + wide.unit <= bytes.size(); at += wide.unit) {
        meter.poll(at / 64);
        char32_t code = unit(at);
        if (wide.unit == 2 && code >> 10U == 0x36 && at + 4 <= bytes.size() && unit(at + 2) >> 10U == 0x37) {
            at += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
        }
        append(text, is_character(code) ? code : replacement);
    }
    return text;
}

void unify_line_ends(std::string& text, ProgressMeter& meter) {
    std::size_t kept = std::min(text.find('\r'), text.size());
    for (std::size_t i = kept, lines = 0; i < text.size(); ++lines) {
        // CR CR LF is one line end that was converted twice.
        if (!(text[i + 1] == '\n' || (text[i + 1] == '\r' && text[i + 2] == '\n'))) text[kept++] = '\n';
        const std::size_t next = std::min(text.find('\r', ++i), text.size());
        std::memmove(&text[kept], &text[i], next - i);
        kept += next - i;
        i = next;
        meter.poll(lines);
    }
    text.resize(kept);
}

bool is_utf8(std::string_view text) {
    while (!text.empty()) {
        const std::size_t before = text.size();
        if (take_character(text) >= 0x80 && before - text.size() == 1) return false;
    }
    return true;
}

}  // namespace

std::string decode(std::string bytes) {
    ProgressMeter silent({});
    return decode(std::move(bytes), silent);
}

std::string decode(std::string bytes, ProgressMeter& meter) {
    std::string text = unpacked(std::move(bytes), meter);
    if (const Wide wide = width_of(text); wide.unit > 1) text = narrowed(text, wide, meter);
    while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    unify_line_ends(text, meter);
    // DOS ended text files with this, and tapes padded them with zeros.
    text.resize(text.find_last_not_of("\x1A\0"sv) + 1);
    return text;
}

std::string to_utf8(std::string_view text) {
    std::string result;
    result.reserve(text.size());
    while (!text.empty()) append(result, take_character(text));
    return result;
}

std::string to_utf8(std::string_view text, const std::string& encoding) {
    if (is_utf8(text)) return std::string(text);
    return encoding == default_encoding ? to_utf8(text) : converted(encoding, std::string(text)).value_or("");
}

void append_character(std::string& text, char32_t code) {
    append(text, is_character(code) ? code : replacement);
}

std::string plain_text(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const char32_t code = take_character(text);
        // The last two ranges break lines or turn the direction of writing.
        const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
                                (code >= 0x2066 && code <= 0x2069);
        append(result, is_control ? ' ' : code);
    }
    return result;
}

}  // namespace knotwork::io

bool knotwork::is_known_encoding(const std::string& encoding) {
    return encoding == io::default_encoding || (!encoding.empty() && io::converted(encoding, ""));
}
