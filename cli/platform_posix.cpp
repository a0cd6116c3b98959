#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "cli/platform.hpp"

namespace knotwork::cli {
namespace {

std::filesystem::path user_folder(const char* variable, const char* within_home) {
    const char* own = std::getenv(variable);
    const char* home = std::getenv("HOME");
    if (own != nullptr && *own != 0) return own;
    return home == nullptr ? std::filesystem::path() : std::filesystem::path(home) / within_home;
}

}  // namespace

std::vector<std::string> start_process(int count, char** words) {
    // A write past the size limit then fails as one to a full disk does.
    std::signal(SIGXFSZ, SIG_IGN);
    return {words, words + count};
}

bool errors_go_to_terminal() {
    return isatty(STDERR_FILENO) != 0;
}

std::filesystem::path cache_folder() {
    return user_folder("XDG_CACHE_HOME", ".cache");
}

std::filesystem::path settings_folder() {
    return user_folder("XDG_CONFIG_HOME", ".config");
}

}  // namespace knotwork::cli
