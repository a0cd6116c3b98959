#include "cli/progress_bar.hpp"

#include <fmt/format.h>

#include <atomic>
#include <csignal>

#include "cli/platform.hpp"

namespace knotwork::cli {
namespace {

std::atomic<bool> interrupted = false;

void note_interrupt(int /*signal*/) {
    interrupted = true;
    // A second one ends the program at once.
    std::signal(SIGINT, SIG_DFL);
}

}  // namespace

ProgressBar::ProgressBar(const char* job)
    : job_(job), previous_handler_(std::signal(SIGINT, note_interrupt)), on_terminal_(errors_go_to_terminal()) {}

ProgressBar::~ProgressBar() {
    std::signal(SIGINT, previous_handler_);
    if (shown_ >= 0) std::fputs("\r\x1b[K", stderr);
}

bool ProgressBar::show(double share) {
    const int percent = static_cast<int>(100 * share);
    if (on_terminal_ && percent != shown_ && age_.seconds() > 0.3) {
        shown_ = percent;
        fmt::print(stderr, "\r{} [{:25}] {:3}%", job_, std::string(percent / 4, '#'), percent);
    }
    return !interrupted;
}

}  // namespace knotwork::cli
