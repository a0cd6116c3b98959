#include "viewer/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace knotwork::viewer {

std::string kind_of(const Diagnostic& diagnostic) {
    constexpr std::array causes{"malformed", "not supported", "unsound geometry", "other files", "hidden", "unused"};
    const auto cause = static_cast<std::size_t>(diagnostic.cause);
    return fmt::format("{}{}", diagnostic.severity == Diagnostic::Severity::missing ? "left out: " : "",
                       cause < causes.size() ? causes[cause] : "other");
}

std::vector<std::string> gathered(const std::string& file, std::vector<Warning> warnings) {
    constexpr std::ptrdiff_t few = 3;
    std::ranges::stable_sort(warnings, {}, &Warning::kind);
    std::vector<std::string> lines;
    for (auto first = warnings.begin(); first != warnings.end();) {
        const auto end =
            std::find_if(first, warnings.end(), [&](const Warning& each) { return each.kind != first->kind; });
        const bool are_many = end - first > few;
        if (are_many) lines.push_back(fmt::format("{}: {} ({}):", file, first->kind, end - first));
        for (; first != end; ++first) {
            if (are_many) lines.back() += "\n  " + first->message;
            if (!are_many) lines.push_back(file + ": " + first->message);
        }
    }
    return lines;
}

}  // namespace knotwork::viewer
