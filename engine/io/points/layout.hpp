#pragma once

#include <span>

#include "io/points/table.hpp"
#include "knotwork/evaluate.hpp"

namespace knotwork::io {

using Columns = std::vector<std::size_t>;

/// Which rows of a table are data, and what its columns hold. It adds to `warnings` whatever it leaves out.
class Layout {
public:
    /// `letters` are those of the coordinates, of which there must be at least `fewest`.
    Layout(Table table, std::string_view letters, std::size_t fewest, std::vector<std::string>& warnings);

    std::span<const Row> data() const { return rows_; }
    std::size_t width() const { return std::max(width_, headings_.size()); }
    std::string_view heading(std::size_t column) const { return column < headings_.size() ? headings_[column] : ""; }
    /// In metres, if its heading names one, and else 0.
    double unit(std::size_t column) const { return column < units_.size() ? units_[column] : 0; }
    /// For a message.
    std::string name_of(std::size_t column) const;

    /// By its heading, or its number from 1.
    std::size_t column(const std::string& name) const;
    /// Those of the coordinates, apart from any that are `taken`. Throws `Error` if that would be a guess.
    Columns usual_columns(const Columns& taken, std::vector<std::string>& warnings) const;

private:
    Range find_data();
    void find_headings(std::size_t first);
    bool names_a_coordinate(const Row& row) const;
    bool holds_numbers(std::size_t column) const;
    bool counts_rows(std::size_t column) const;
    Columns headed_columns() const;
    [[noreturn]] void ask_for_columns(const std::string& why) const;

    std::vector<Row> rows_;
    char delimiter_;
    std::string_view letters_;
    std::size_t fewest_;
    std::size_t width_ = 0;
    std::vector<std::string_view> headings_;
    std::vector<double> units_;
    std::size_t heading_row_ = SIZE_MAX;
    bool headings_are_unclear_ = false;
};

}  // namespace knotwork::io
