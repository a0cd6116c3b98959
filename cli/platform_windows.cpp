#include <fcntl.h>
#include <io.h>
#include <windows.h>
// This must follow windows.h.
#include <shellapi.h>

#include <cstdio>
#include <cstdlib>
#include <span>

#include "cli/platform.hpp"

namespace knotwork::cli {
namespace {

std::filesystem::path user_folder(const wchar_t* variable) {
    const wchar_t* folder = _wgetenv(variable);
    return folder == nullptr ? L"" : folder;
}

}  // namespace

std::vector<std::string> start_process(int count, char** /*words*/) {
    for (std::FILE* stream : {stdin, stdout, stderr}) _setmode(_fileno(stream), _O_BINARY);
    // The console is the shell's, which wants it back as it was.
    static const UINT page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    std::atexit([] {
        std::fflush(stdout);
        SetConsoleOutputCP(page);
    });
    wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), &count);
    std::vector<std::string> words;
    for (const wchar_t* word : std::span(wide, count)) {
        const std::u8string text = std::filesystem::path(word).u8string();
        words.emplace_back(text.begin(), text.end());
    }
    LocalFree(wide);
    return words;
}

bool errors_go_to_terminal() {
    HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
    DWORD mode = 0;
    return GetConsoleMode(errors, &mode) != 0 && SetConsoleMode(errors, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

std::filesystem::path cache_folder() {
    return user_folder(L"LOCALAPPDATA");
}

std::filesystem::path settings_folder() {
    return user_folder(L"APPDATA");
}

}  // namespace knotwork::cli
