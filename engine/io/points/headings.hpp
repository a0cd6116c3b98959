#pragma once

#include "io/points/table.hpp"

// What the words above a table's columns mean.
namespace knotwork::io {

/// How surely a heading stands for the coordinate with this letter: 0 if it does not, and at most 3 for the letter
/// itself.
int naming_strength(std::string_view heading, char letter);

/// Whether it heads a column that numbers or names the rows.
bool heads_labels(std::string_view heading);

/// Whether a row with this label sums up the others.
bool labels_a_summary(std::string_view label);

/// In metres, from such as "x (mm)" or "x_m"; or 0.
double unit_in(std::string_view heading);

/// One heading for each column, from a line in which blanks divide both headings and their words. Nothing if that
/// is in doubt.
std::vector<std::string_view> regroup_words(const std::vector<std::string_view>& words, std::size_t width,
                                            std::string_view letters);

}  // namespace knotwork::io
