#include <fmt/format.h>

#include "cli/bench/stages.hpp"

namespace knotwork::cli {
namespace {

constexpr int bars_start = 230;
constexpr int bars_width = 480;
constexpr int bar_height = 11;

std::string escaped(const std::string& text) {
    std::string result;
    for (const char letter : text) result += letter == '<' ? "&lt;" : letter == '&' ? "&amp;" : std::string(1, letter);
    return result;
}

}  // namespace

std::string chart_of(std::span<const Stage> stages, const std::string& title) {
    constexpr std::array colours{"#3070c0", "#e07020", "#8890a0"};
    std::string body = fmt::format("<text x=\"10\" y=\"22\" font-size=\"15\">{}</text>\n", escaped(title));
    const std::array names{"host", "device", "round trip"};
    for (std::size_t k = 0; k < names.size(); ++k) {
        body += fmt::format(
            "<rect x=\"{}\" y=\"34\" width=\"11\" height=\"11\" fill=\"{}\"/><text x=\"{}\" y=\"44\">{}</text>\n",
            bars_start + 90 * k, colours[k], bars_start + 90 * k + 16, names[k]);
    }
    int y = 52;
    for (std::size_t s = 0; s < stages.size(); ++s) {
        const Stage& stage = stages[s];
        if (s == 0 || stages[s - 1].task != stage.task) {
            body += fmt::format("<text x=\"10\" y=\"{}\" font-weight=\"bold\">{}, in milliseconds</text>\n", y + 16,
                                stage.task);
            y += 24;
        }
        // Each task has a scale of its own.
        double longest = 1e-9;
        for (const Stage& other : stages)
            longest = std::max(longest, other.task == stage.task ? other.times.round_trip : 0);
        body +=
            fmt::format("<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{}</text>\n", bars_start - 8, y + 10, stage.way);
        const Times& times = stage.times;
        const std::array bars{times.host, times.device,
                              times.host == times.round_trip ? std::nullopt : std::optional(times.round_trip)};
        for (std::size_t k = 0; k < bars.size(); ++k) {
            const double seconds = bars[k].value_or(-1);
            if (seconds < 0) continue;
            const double width = std::max(1.0, bars_width * seconds / longest);
            body += fmt::format(
                "<rect x=\"{}\" y=\"{}\" width=\"{:.1f}\" height=\"{}\" fill=\"{}\"/><text x=\"{:.1f}\" y=\"{}\" "
                "font-size=\"10\">{:.3f}</text>\n",
                bars_start, y, width, bar_height, colours[k], bars_start + width + 4, y + 9, 1e3 * seconds);
            y += bar_height + 1;
        }
        y += 8;
    }
    return fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"780\" height=\"{}\" font-family=\"sans-serif\" "
        "font-size=\"13\">\n"
        "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        y + 6, body);
}

}  // namespace knotwork::cli
