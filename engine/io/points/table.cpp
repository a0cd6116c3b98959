#include "io/points/table.hpp"

#include <algorithm>

#include "io/text.hpp"

namespace knotwork::io {
namespace {

using Cells = std::vector<std::string_view>;

constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr std::string_view minus_sign = "\xE2\x88\x92";
constexpr std::size_t nowhere = std::string_view::npos;

std::string_view trimmed(std::string_view text, std::string_view strip = " \t") {
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        text.remove_prefix(std::min(text.find_first_not_of(strip), text.size()));
        text.remove_suffix(text.size() - (text.find_last_not_of(strip) + 1));
        if (text.starts_with(no_break_space)) text.remove_prefix(no_break_space.size());
        if (text.ends_with(no_break_space)) text.remove_suffix(no_break_space.size());
    }
    return text;
}

std::string_view first_word(std::string_view text) {
    return text.substr(0, text.find_first_of(" \t,;\""));
}

/// Such as #12.
bool is_row_number(std::string_view word) {
    return word.size() > 1 && word[0] == '#' && word.find_first_not_of("0123456789.:", 1) == nowhere;
}

std::size_t count_numbers(const Cells& cells) {
    return std::ranges::count_if(cells, [](std::string_view cell) { return parse_cell(cell).has_value(); });
}

/// A # starts a comment only after a number. Elsewhere it is part of a name.
Cells cells_of(std::string_view line, char delimiter) {
    Cells cells;
    bool in_quotes = false;
    std::size_t start = 0;
    for (std::size_t i = 0; i <= line.size(); ++i) {
        const char c = i < line.size() ? line[i] : delimiter;
        // A quote within a cell stands for inches.
        if (c == '"' && (in_quotes || trimmed(line.substr(start, i - start)).empty())) in_quotes = !in_quotes;
        if (i < line.size() && (in_quotes || (c != delimiter && (delimiter != ' ' || c != '\t') && c != '#'))) continue;
        std::string_view cell = trimmed(line.substr(start, i - start));
        if (cell.starts_with('"') || cell.starts_with('\'')) cell = trimmed(cell, " \t\"'");
        if (c == '#') {
            const std::string_view word = first_word(line.substr(i));
            const bool starts_cell = cell.empty() && (is_spreadsheet_error(word) || is_row_number(word));
            if (starts_cell || !parse_cell(cell.empty() && !cells.empty() ? cells.back() : cell)) continue;
        }
        if (delimiter == ' ' && !cells.empty() && length_unit(cell) > 0 && parse_cell(cells.back())) {
            cells.back() = {cells.back().data(), cell.data() + cell.size()};
        } else if (delimiter != ' ' || !cell.empty()) {
            cells.push_back(cell);
        }
        if (c == '#') break;
        start = i + 1;
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
}

/// What is in each innermost pair of brackets, if those hold the line's points and nothing but a label comes first.
std::vector<std::string_view> bracketed(std::string_view line) {
    std::vector<std::string_view> groups;
    constexpr std::string_view punctuation = " \t,;\"()[]{}<>";
    std::size_t done = 0;
    for (std::size_t end = line.find_first_of(")]}>"); end != nowhere; end = line.find_first_of(")]}>", end + 1)) {
        const std::size_t start = line.substr(done, end - done).find_last_of("([{<");
        if (start == nowhere) continue;
        const std::string_view before = line.substr(done, start);
        const std::string_view inside = line.substr(done + start + 1, end - done - start - 1);
        const bool is_after_label = groups.empty() && count_numbers(split(before, punctuation)) <= 1;
        if (count_numbers(split(inside, " \t,;")) < 2 || !(is_after_label || trimmed(before, punctuation).empty()))
            return {};
        groups.push_back(inside);
        done = end + 1;
    }
    const std::string_view rest = trimmed(line.substr(done), punctuation);
    return rest.empty() || rest.starts_with('#') || rest.starts_with("//") ? groups : Cells();
}

char choose_delimiter(const std::vector<Row>& lines, std::size_t fewest) {
    char best = ' ';
    double best_score = 0;
    for (const char delimiter : {';', ',', '\t', ' '}) {
        double score = 0;
        for (std::size_t i = 0; i < lines.size(); i += 1 + i / 64) {
            const Cells cells = cells_of(lines[i].cells[0], delimiter);
            const std::size_t numbers = lines[i].is_comment ? 0 : count_numbers(cells);
            if (numbers >= fewest) score += static_cast<double>(numbers) / static_cast<double>(cells.size());
        }
        if (score > best_score) best = delimiter;
        best_score = std::max(best_score, score);
    }
    return best;
}

/// Each has its whole text as its one cell.
std::vector<Row> lines_of(std::string_view text) {
    // Among rows that start with a number, #1 is a point that was commented out.
    bool rows_are_numbered = true;
    each_line(text, [&](std::string_view line, std::size_t /*number*/) {
        rows_are_numbered = rows_are_numbered && !parse_cell(first_word(trimmed(line)));
    });
    std::vector<Row> lines;
    each_line(text, [&](std::string_view line, std::size_t number) {
        const std::string_view bare = trimmed(line);
        const std::string_view word = first_word(bare);
        // A spreadsheet fills a cell with # where its number is too wide.
        const bool is_too_wide = word.size() > 3 && word.find_first_not_of('#') == nowhere &&
                                 bare.substr(word.size()).find_first_of(",;\t") == 0;
        const bool is_cell = is_spreadsheet_error(word) || is_too_wide || (rows_are_numbered && is_row_number(word));
        if ((bare.starts_with('#') && !is_cell) || bare.starts_with('%') || bare.starts_with("//")) {
            if (const std::string_view words = trimmed(bare, "#%/ "); !words.empty())
                lines.push_back({number, {words}, true});
            return;
        }
        const Cells groups = bracketed(line);
        for (const std::string_view group : groups) lines.push_back({number, {group}, false});
        if (groups.empty() && !trimmed(bare, " \t,;()[]{}").empty()) lines.push_back({number, {line}, false});
    });
    return lines;
}

}  // namespace

double length_unit(std::string_view word) {
    if (word.size() > 11) return 0;
    const std::string name = lower_case(word);
    for (const auto& [names, metres] : {std::pair("mm millimetres millimeters", 1e-3),
                                        {"cm", 1e-2},
                                        {"m metres meters", 1.0},
                                        {"km", 1e3},
                                        {"um \u00B5m \u03BCm", 1e-6},
                                        {"in inch inches \"", 0.0254},
                                        {"ft feet", 0.3048}}) {
        if (is_among(name, names)) return metres;
    }
    return 0;
}

bool is_spreadsheet_error(std::string_view cell) {
    const bool is_exclaimed = cell.size() > 3 && cell[0] == '#' && (cell.back() == '!' || cell.back() == '?') &&
                              std::ranges::none_of(cell, [](char c) { return c >= 'a' && c <= 'z'; });
    return is_exclaimed || is_among(cell, "#N/A #N/D #N/B #NV") || cell.starts_with("Err:");
}

std::optional<Quantity> parse_cell(std::string_view cell) {
    if (const std::optional<double> plain = parse_real(cell)) return Quantity{*plain};
    const std::size_t digits = cell.find_last_of("0123456789.") + 1;
    const double unit = length_unit(trimmed(cell.substr(digits)));
    if (digits == 0 || (digits < cell.size() && unit == 0)) return std::nullopt;
    std::string respelled(cell.substr(0, digits));
    if (respelled.starts_with(minus_sign)) respelled.replace(0, minus_sign.size(), "-");
    std::replace(respelled.begin(), respelled.end(), ',', '.');
    const std::optional<double> value = parse_real(respelled);
    return value ? std::optional(Quantity{*value, unit}) : std::nullopt;
}

Table split_table(std::string_view text, std::size_t fewest) {
    std::vector<Row> rows = lines_of(text);
    const char delimiter = choose_delimiter(rows, fewest);
    for (Row& row : rows) row.cells = cells_of(row.cells[0], delimiter);
    std::erase_if(rows, [](const Row& row) { return row.cells.empty(); });
    return {std::move(rows), delimiter};
}

}  // namespace knotwork::io
