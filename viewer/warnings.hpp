#pragma once

#include "knotwork/io.hpp"
#include "viewer/document.hpp"

namespace knotwork::viewer {

/// The kind of a face that the model has, and the picture does not.
inline constexpr const char* not_drawn = "left out: not drawn";

struct Warning {
    std::string kind;
    std::string message;
    std::optional<Item> item{};  ///< What it is about, if that is in the model.
};

/// The kind of a reader's diagnostic, as a heading.
std::string kind_of(const Diagnostic& diagnostic);

/// For a terminal: those of a kind that has more than a few come together under one heading.
std::vector<std::string> gathered(const std::string& file, std::vector<Warning> warnings);

}  // namespace knotwork::viewer
