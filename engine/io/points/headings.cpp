#include "io/points/headings.hpp"

#include <algorithm>

#include "io/text.hpp"

namespace knotwork::io {
namespace {

constexpr std::string_view between_words = " \t_()[]/-.,:";

const char* other_names(char letter) {
    switch (letter) {
        case 'x':
            return "easting eastings east longitude lon";
        case 'y':
            return "northing northings north latitude lat";
        case 'z':
            return "elevation elev height altitude alt";
        default:
            return letter == 'u' ? "t" : "";
    }
}

std::string_view from_to(std::string_view first, std::string_view last) {
    return {first.data(), last.data() + last.size()};
}

}  // namespace

int naming_strength(std::string_view heading, char letter) {
    const std::string name = lower_case(heading);
    std::vector<std::string_view> words = split(name, between_words);
    const auto is_letter = [&](std::string_view word) { return word.size() == 1 && word[0] == letter; };
    const auto is_about_it = [](std::string_view word) {
        return is_among(word,
                        "err error errors std stdev sd sigma dev deviation tol tolerance uncertainty delta normal "
                        "tangent vel velocity");
    };
    if (words.empty() || std::ranges::any_of(words, is_about_it)) return 0;
    // These leave the meaning as it is; "c" is an airfoil's chord.
    std::erase_if(words, [](std::string_view word) {
        return length_unit(word) > 0 ||
               is_among(word, "c coord coords coordinate coordinates pos position point value axis");
    });
    if (words.size() == 1 && is_letter(words[0])) return 3;
    if (words.size() == 1 && (is_among(words[0], other_names(letter)) || words[0] == std::string("pos") + letter ||
                              words[0] == letter + std::string("pos")))
        return 2;
    return !words.empty() && (is_letter(words.front()) || is_letter(words.back())) ? 1 : 0;
}

bool heads_labels(std::string_view heading) {
    const std::string name = lower_case(heading);
    return std::ranges::all_of(split(name, " \t_#.:"), [](std::string_view word) {
        return is_among(word,
                        "point points pt pnt p no nr num number n i id idx index row node name label vertex item");
    });
}

bool labels_a_summary(std::string_view label) {
    const std::string name = lower_case(label);
    const std::vector<std::string_view> words = split(name, between_words);
    return !words.empty() &&
           is_among(words.back(), "total totals subtotal sum average avg mean median stdev count summe gesamt");
}

double unit_in(std::string_view heading) {
    const std::vector<std::string_view> words = split(heading, between_words);
    return words.size() > 1 ? length_unit(words.back()) : 0;
}

std::vector<std::string_view> regroup_words(const std::vector<std::string_view>& words, std::size_t width,
                                            std::string_view letters) {
    const auto grouped = [&](const auto& continues) {
        std::vector<std::string_view> groups;
        for (std::size_t w = 0; w < words.size(); ++w) {
            w > 0 && continues(w) ? groups.back() = from_to(groups.back(), words[w]) : groups.emplace_back(words[w]);
        }
        return groups;
    };
    const auto is_unit = [&](std::size_t w) { return words[w].starts_with('(') || words[w].starts_with('['); };
    const auto is_close = [&](std::size_t w) {
        return std::string_view(words[w - 1].data() + words[w - 1].size(), words[w].data()) == " ";
    };
    const auto names_axis = [&](std::size_t w) {
        return std::ranges::any_of(letters, [&](char letter) { return naming_strength(words[w], letter) > 0; });
    };
    std::size_t last_axis = 0;
    for (std::size_t w = 0; w < words.size(); ++w) last_axis = names_axis(w) ? w : last_axis;
    // Each word joins the coordinate before it. Those after the last one may be a column of their own.
    const auto follows_axis = [&](std::size_t w) { return !names_axis(w); };
    const auto all_but_tail = [&](std::size_t w) { return !names_axis(w) && w != last_axis + 1; };
    for (const std::vector<std::string_view>& groups :
         {grouped(is_unit), grouped(is_close), grouped(follows_axis), grouped(all_but_tail)}) {
        const bool is_a_title =
            groups[0].find(' ') != std::string_view::npos && !names_axis(0) && !heads_labels(groups[0]);
        if (groups.size() == width && !is_a_title) return groups;
    }
    return {};
}

}  // namespace knotwork::io
