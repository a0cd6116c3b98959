#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Text in rows and columns, as spreadsheets and people write it.
namespace knotwork::io {

struct Row {
    std::size_t line;
    std::vector<std::string_view> cells;  ///< Without quotes or blanks around them, and with no empty ones at the end.
    bool is_comment;
};

struct Table {
    std::vector<Row> rows;
    char delimiter;  ///< A space stands for any run of blanks.
};

/// Every row that is not empty, split at the delimiter that makes the most cells numbers. Each point in brackets is a
/// row. A row of data has at least `fewest` numbers.
Table split_table(std::string_view text, std::size_t fewest);

struct Quantity {
    double value;
    double metres_per_unit = 0;  ///< 0 if it names no unit.
};

/// As `parse_real`, with a decimal comma or point, a hyphen or a true minus sign, and perhaps a unit of length.
std::optional<Quantity> parse_cell(std::string_view cell);

/// In metres, or 0 if the word is no unit of length.
double length_unit(std::string_view word);

/// Such as #DIV/0! or #N/A.
bool is_spreadsheet_error(std::string_view cell);

}  // namespace knotwork::io
