#include "io/occt/iges_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "io/text.hpp"

namespace knotwork::io {
namespace {

constexpr std::string_view section_letters = "SGDPT";
constexpr std::size_t record_width = 80;
constexpr std::size_t letter_column = 72;
constexpr std::size_t parameter_width = 64;

/// Each section's records, without their letters and numbers.
using Sections = std::array<std::vector<std::string>, section_letters.size()>;

Sections sections_of(std::string_view text) {
    Sections sections;
    std::size_t number = 0;
    for (std::string_view line : split_lines(text)) {
        ++number;
        line = line.substr(0, line.find_last_not_of(std::string_view(" \t\0", 3)) + 1);
        // Files from tape have no line ends.
        const bool joined = line.size() >= 2 * record_width;
        while (!line.empty() && sections.back().empty()) {
            const std::string_view record = joined ? line.substr(0, record_width) : line;
            line.remove_prefix(record.size());
            // Counted from the right, since text that was once in another encoding is no longer 72 bytes.
            const std::size_t column = record.find_last_not_of("0123456789 ");
            const std::size_t section =
                column == std::string_view::npos ? column : section_letters.find(record[column]);
            if (section == std::string_view::npos)
                malformed(fmt::format("line {} does not end as an IGES record does", number));
            std::string data(record.substr(0, column));
            if (data.size() < letter_column)
                data.insert(section == 3 && data.size() > 8 ? data.size() - 8 : data.size(),
                            letter_column - data.size(), ' ');
            data.resize(letter_column);
            sections[section].push_back(std::move(data));
        }
    }
    if (sections[4].empty())
        malformed(fmt::format("line {}: the file is cut short: it has no terminate record", number));
    if (sections[2].empty() || sections[2].size() % 2 != 0) malformed("its directory section is empty or incomplete");
    return sections;
}

long long field(const std::string& record, std::size_t index) {
    const std::vector<std::string_view> words = split(std::string_view(record).substr(8 * index, 8), " ");
    return words.empty() ? 0 : to_integer(words[0]);
}

/// A surface's last parameter is a real, and OpenCASCADE takes an integer there for the start of a list of pointers.
void end_with_a_real(std::span<std::string> records) {
    std::string all;
    for (const std::string& record : records) all.append(record, 0, parameter_width);
    const std::size_t end = all.find(';');
    if (end == std::string::npos) return;
    const std::vector<std::string_view> words = split(std::string_view(all).substr(0, end), ", ");
    if (words.size() < 10 || words.back().find_first_not_of("+-0123456789") != std::string_view::npos) return;
    const auto size = [&](std::size_t i) { return to_real(words[i]); };
    const double expected =
        10 + (size(1) + size(3) + 2) + (size(2) + size(4) + 2) + 4 * (size(1) + 1) * (size(2) + 1) + 4;
    std::string& last = records[end / parameter_width];
    const std::size_t blank = last.substr(0, parameter_width).find_last_of(' ');
    if (static_cast<double>(words.size()) != expected || blank == std::string::npos) return;
    const std::size_t after_digits = (words.back().data() - all.data() + words.back().size() - 1) % parameter_width + 1;
    last.insert(after_digits, 1, '.');
    last.erase(blank < after_digits ? blank : blank + 1, 1);
}

void mend_parameters(Sections& sections) {
    std::vector<std::string>& parameters = sections[3];
    for (std::size_t entry = 0; entry < sections[2].size(); entry += 2) {
        const long long first = field(sections[2][entry], 1) - 1;
        if (first < 0 || first >= std::ssize(parameters)) continue;
        // The stated number of records is often 0, or too few.
        const long long next = entry + 2 < sections[2].size() ? field(sections[2][entry + 2], 1) - 1 : 0;
        const long long room =
            (next > first ? std::min<long long>(next, std::ssize(parameters)) : std::ssize(parameters)) - first;
        long long count = std::clamp(field(sections[2][entry + 1], 3), 1LL, room);
        const auto is_last = [](const std::string& record) { return record.find(';') != std::string::npos; };
        if (std::none_of(&parameters[first], &parameters[first] + count, is_last)) {
            while (count < room && !is_last(parameters[first + count - 1])) ++count;
        }
        sections[2][entry + 1].replace(24, 8, fmt::format("{:8}", count));
        const std::span<std::string> own = std::span(parameters).subspan(first, count);
        for (std::string& record : own) {
            // Some writers let a number's delimiter spill into column 65, which readers ignore.
            if (record[0] == ' ' && (record[parameter_width] == ',' || record[parameter_width] == ';'))
                record.erase(0, 1).insert(parameter_width, 1, ' ');
            if (record[parameter_width] == ' ') record.replace(parameter_width, 8, fmt::format("{:8}", entry + 1));
        }
        if (field(sections[2][entry], 0) == 128) end_with_a_real(own);
    }
}

}  // namespace

std::string mend_iges(std::string_view text) {
    Sections sections = sections_of(text);
    if (sections[0].empty()) sections[0].emplace_back(letter_column, ' ');
    if (sections[1].empty() || (sections[1].size() == 1 && split(sections[1][0], ", ").size() < 3)) {
        sections[1] = {fmt::format("{:72}", "1H,,1H;,,,,,32,38,6,308,15,,1.,2,2HMM,1,1.,,1.E-7,0.,,,11,0;")};
    }
    mend_parameters(sections);
    sections[4] = {fmt::format("S{:7}G{:7}D{:7}P{:7}{:40}", sections[0].size(), sections[1].size(), sections[2].size(),
                               sections[3].size(), "")};
    std::string mended;
    for (std::size_t section = 0; section < sections.size(); ++section) {
        for (std::size_t i = 0; i < sections[section].size(); ++i) {
            mended += fmt::format("{}{}{:7}\n", sections[section][i], section_letters[section], i + 1);
        }
    }
    return mended;
}

}  // namespace knotwork::io
