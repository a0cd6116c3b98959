#include "io/iges/iges_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/large_vector.hpp"
#include "io/scan_real.hpp"
#include "io/text.hpp"
#include "knotwork/error.hpp"

namespace knotwork::io::iges {
namespace {

constexpr std::size_t record_width = 80;
constexpr std::size_t data_width = 72;
constexpr std::size_t parameter_width = 64;
constexpr std::size_t field_width = 8;

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && static_cast<unsigned char>(text.back()) <= ' ') text.remove_suffix(1);
    while (!text.empty() && text.front() == ' ') text.remove_prefix(1);
    return text;
}

/// 0 unless it starts with a number.
int leading_integer(std::string_view text) {
    text = trimmed(text);
    int value = 0;
    std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), text.data() + text.size(), value);
    return value;
}

std::string_view field(std::string_view record, std::size_t index) {
    return record.substr(std::min(record.size(), field_width * index), field_width);
}

/// Calls `take(letter, data)` for each record up to the last. Returns the number of lines if there is no last.
template <class Take>
std::optional<std::size_t> each_record(std::string_view text, const Take& take) {
    std::size_t number = 0;
    while (!text.empty()) {
        ++number;
        std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.size() + 1));
        while (!line.empty() && static_cast<unsigned char>(line.back()) <= ' ') line.remove_suffix(1);
        // Files from tape have no line ends.
        const bool joined = line.size() >= 2 * record_width;
        while (!line.empty()) {
            const std::string_view record = joined ? line.substr(0, record_width) : line;
            line.remove_prefix(record.size());
            // Counted from the right, since text that was once in another encoding is no longer 72 bytes.
            std::size_t column = record.size() - 1;
            while (column > 0 && (record[column] == ' ' || (record[column] >= '0' && record[column] <= '9'))) --column;
            const char letter = record[column];
            if (letter == 'T') return std::nullopt;
            if (letter == 'C' || letter == 'B')
                malformed("it is IGES in compressed or binary form; export it as plain text");
            if (letter != 'S' && letter != 'G' && letter != 'D' && letter != 'P') {
                if (trimmed(text).empty() && line.empty()) return number;
                malformed(fmt::format("line {} does not end as an IGES record does", number));
            }
            take(letter, record.substr(0, column));
        }
    }
    return number;
}

Entry entry_from(std::string_view first, std::string_view second) {
    // Four numbers of two digits, in which blanks are zeros.
    const std::string_view status = field(first, 8);
    const auto flag = [&](std::size_t index) {
        return 2 * index + 1 < status.size() ? leading_integer(status.substr(2 * index, 2)) : 0;
    };
    return {.type = leading_integer(field(first, 0)),
            .form = leading_integer(field(second, 4)),
            .level = leading_integer(field(first, 4)),
            .colour = leading_integer(field(second, 2)),
            .matrix = leading_integer(field(first, 6)),
            .blanked = flag(0) == 1,
            .dependent = flag(1) % 2 == 1,
            .in_parameters = flag(2) == 5,
            .label = std::string(trimmed(field(second, 7)))};
}

double millimetres_in(int flag, std::string_view name) {
    constexpr std::array<std::pair<std::string_view, double>, 11> units{{{"in", 25.4},
                                                                         {"mm", 1},
                                                                         {"inch", 25.4},
                                                                         {"ft", 304.8},
                                                                         {"mi", 1609344},
                                                                         {"m", 1e3},
                                                                         {"km", 1e6},
                                                                         {"mil", 0.0254},
                                                                         {"um", 1e-3},
                                                                         {"cm", 10},
                                                                         {"uin", 2.54e-5}}};
    if (flag >= 1 && flag <= std::ssize(units) && flag != 3) return units[flag - 1].second;
    const auto* const named =
        std::ranges::find(units, lower_case(trimmed(name)), [](const auto& unit) { return unit.first; });
    return named == units.end() ? 1 : named->second;
}

}  // namespace

File::File(std::string_view text, ProgressMeter& meter, double share) {
    std::string global;
    std::vector<std::string_view> directory;
    std::vector<std::size_t> line_offsets;
    std::vector<int> line_owners;
    parameters_.reserve(text.size() / record_width * (parameter_width + 1));
    prefer_large_pages(parameters_.data(), parameters_.capacity());
    std::size_t records = 0;
    const std::optional<std::size_t> lines = each_record(text, [&](char letter, std::string_view data) {
        if (++records % 4096 == 0)
            meter.advance(share * 4096 * record_width / static_cast<double>(text.size() + 4096 * record_width));
        if (letter == 'G') global.append(data).append(data_width - std::min(data.size(), data_width), ' ');
        if (letter == 'D') directory.push_back(data);
        if (letter != 'P') return;
        // The last eight columns point back to the directory. Some writers let a delimiter spill into them.
        std::size_t width = data.size() - std::min(data.size(), field_width);
        while (width < data.size() && data.find_first_of(",;", width) != std::string_view::npos) ++width;
        line_offsets.push_back(parameters_.size());
        line_owners.push_back(leading_integer(data.substr(width)));
        parameters_.append(data.substr(0, width));
        if (data.size() < data_width) parameters_.append(parameter_width - std::min(width, parameter_width), ' ');
    });
    if (lines) malformed(fmt::format("line {}: the file is cut short: it has no terminate record", *lines));
    if (directory.empty() || directory.size() % 2 != 0) malformed("its directory section is empty or incomplete");
    read_global(global);

    // Pointers either way can be wrong. The directory's stands if the right type is written where it points.
    std::vector<std::size_t> by_owner(directory.size() / 2, parameters_.size());
    for (std::size_t line = line_owners.size(); line-- > 0;) {
        if (const int owner = line_owners[line]; owner > 0 && owner < std::ssize(directory))
            by_owner[owner / 2] = line_offsets[line];
    }
    entries_.reserve(by_owner.size());
    for (std::size_t i = 0; i < by_owner.size(); ++i) {
        meter.poll(i);
        Entry& entry = entries_.emplace_back(entry_from(directory[2 * i], directory[2 * i + 1]));
        const int line = leading_integer(field(directory[2 * i], 1));
        entry.offset = line >= 1 && line <= std::ssize(line_offsets) ? line_offsets[line - 1] : parameters_.size();
        if (leading_integer(std::string_view(parameters_).substr(entry.offset, parameter_width)) != entry.type)
            entry.offset = by_owner[i];
    }
}

void File::read_global(std::string_view text) {
    text = trimmed(text);
    if (text.size() > 3 && text.starts_with("1H")) separator_ = text[2];
    Parameters global(*this, text);
    const std::string_view terminator = global.skip().text();
    if (terminator.size() == 1) terminator_ = terminator[0];
    // Lengths of texts are often wrong here, as when a file's name was not ASCII. The unit's name is then the best
    // guide.
    int flag = 0;
    std::string_view name;
    try {
        flag = global.skip(11).integer();
        name = global.text();
    } catch (const Error&) {
        flag = 0;
    }
    if (name.empty()) {
        for (const std::string_view known : {"2HMM", "4HINCH", "2HIN", "2HCM", "2HFT", "1HM"}) {
            if (!name.empty() || text.find(separator_ + std::string(known) + separator_) == std::string_view::npos)
                continue;
            name = known.substr(2);
            flag = 0;
        }
    }
    millimetres_per_unit_ = millimetres_in(flag, name);
}

Entity File::pointed_to(long long pointer) const {
    pointer = std::abs(pointer);
    if (pointer % 2 == 0 || pointer / 2 >= size())
        malformed(fmt::format("it points to D{}, which is not in the file", pointer));
    return static_cast<Entity>(pointer / 2);
}

std::string File::label(Entity entity) const {
    return fmt::format("D{} (type {})", number(entity), entries_[entity].type);
}

Parameters File::parameters(Entity entity) const {
    Parameters found(*this, std::string_view(parameters_).substr(entries_[entity].offset));
    if (found.at_end() || found.real() != entries_[entity].type)
        malformed(fmt::format("the parameters of {} are not in the file", label(entity)));
    return found;
}

std::string_view Parameters::take() {
    std::size_t start = 0;
    while (start < rest_.size() && rest_[start] == ' ') ++start;
    std::size_t end = start;
    std::size_t length = 0;
    for (; end < rest_.size() && rest_[end] >= '0' && rest_[end] <= '9'; ++end)
        length = 10 * length + (rest_[end] - '0');
    // Text is its length, H, and then bytes that may be delimiters.
    const bool is_text = end > start && end < rest_.size() && rest_[end] == 'H';
    if (is_text) end += 1 + std::min(length, rest_.size() - end - 1);
    const std::size_t text_end = end;
    const char separator = file_->separator();
    const char terminator = file_->terminator();
    while (end < rest_.size() && rest_[end] != separator && rest_[end] != terminator) ++end;
    const std::string_view word = rest_.substr(start, end - start);
    const bool text_is_exact = is_text && trimmed(rest_.substr(text_end, end - text_end)).empty();
    rest_ = end < rest_.size() && rest_[end] == separator ? rest_.substr(end + 1) : std::string_view();
    return text_is_exact ? word.substr(0, text_end - start) : trimmed(word);
}

Parameters& Parameters::skip(std::size_t count) {
    for (; count > 0 && !at_end(); --count) take();
    return *this;
}

double Parameters::real(double otherwise) {
    const std::string_view word = take();
    if (word.empty()) return otherwise;
    double value = 0;
    const auto [end, failure] = scan_real(word.data(), word.data() + word.size(), value);
    if (failure == std::errc() && end == word.data() + word.size() && std::isfinite(value)) return value;
    if (const std::optional<double> fortran = parse_real(word)) return *fortran;
    // A number that runs over a line's end has blanks within it, and one may be too small for a double.
    std::string joined(word);
    std::erase(joined, ' ');
    const bool is_tiny = failure == std::errc::result_out_of_range && joined.find('-', 1) != std::string::npos;
    return is_tiny ? 0 : to_real(joined);
}

int Parameters::integer() {
    const double value = real();
    if (std::abs(value) > 1e9) malformed(fmt::format("{} is too large for a count or a pointer", value));
    return static_cast<int>(value);
}

std::size_t Parameters::count() {
    const int value = integer();
    if (value < 0 || static_cast<std::size_t>(value) > rest_.size())
        malformed(fmt::format("it cannot have {} of anything", value));
    return value;
}

glm::dvec3 Parameters::point() {
    return {real(), real(), real()};
}

std::vector<double> Parameters::reals(std::size_t count) {
    std::vector<double> values;
    values.reserve(std::min<std::size_t>(count, 1U << 16U));
    while (values.size() < count) {
        if (at_end()) malformed("its parameters end too soon");
        values.push_back(real());
    }
    return values;
}

Entity Parameters::entity() {
    return file_->pointed_to(integer());
}

std::optional<Entity> Parameters::maybe_entity() {
    const int pointer = integer();
    return pointer == 0 ? std::nullopt : std::optional(file_->pointed_to(pointer));
}

std::vector<Entity> Parameters::entities(std::size_t count) {
    std::vector<Entity> found;
    for (; count > 0 && !at_end(); --count) {
        if (const std::optional<Entity> each = maybe_entity()) found.push_back(*each);
    }
    return found;
}

std::string_view Parameters::text() {
    const std::string_view word = take();
    const std::size_t letter = word.find_first_not_of("0123456789");
    return letter != std::string_view::npos && letter > 0 && word[letter] == 'H' ? word.substr(letter + 1)
                                                                                 : std::string_view();
}

}  // namespace knotwork::io::iges
