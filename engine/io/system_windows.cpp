#include <windows.h>

#include <array>
#include <charconv>
#include <utility>

#include "io/system.hpp"
#include "io/text.hpp"

namespace knotwork::io {
namespace {

std::wstring widened(UINT page, std::string_view text) {
    const auto size = static_cast<int>(text.size());
    std::wstring wide(MultiByteToWideChar(page, 0, text.data(), size, nullptr, 0), L'\0');
    MultiByteToWideChar(page, 0, text.data(), size, wide.data(), static_cast<int>(wide.size()));
    return wide;
}

std::string utf8_of(std::wstring_view wide) {
    const auto size = static_cast<int>(wide.size());
    std::string text(WideCharToMultiByte(CP_UTF8, 0, wide.data(), size, nullptr, 0, nullptr, nullptr), '\0');
    WideCharToMultiByte(CP_UTF8, 0, wide.data(), size, text.data(), static_cast<int>(text.size()), nullptr, nullptr);
    return text;
}

/// Windows knows character sets by number. 0 if this one has none.
UINT code_page_of(const std::string& encoding) {
    std::string name = lower_case(encoding);
    std::erase_if(name, [](char c) { return c == '-' || c == '_'; });
    static constexpr std::array<std::pair<std::string_view, UINT>, 11> named{{{"gbk gb2312", 936},
                                                                              {"gb18030", 54936},
                                                                              {"big5", 950},
                                                                              {"shiftjis sjis", 932},
                                                                              {"eucjp", 20932},
                                                                              {"euckr", 949},
                                                                              {"koi8r", 20866},
                                                                              {"koi8u", 21866},
                                                                              {"latin1", 28591},
                                                                              {"latin2", 28592},
                                                                              {"utf8", CP_UTF8}}};
    for (const auto& [names, page] : named) {
        if (is_among(name, names)) return page;
    }
    for (const auto& [start, offset] :
         {std::pair<std::string_view, UINT>("windows", 0), {"cp", 0}, {"iso8859", 28590}}) {
        UINT number = 0;
        const char* end = name.data() + name.size();
        if (name.starts_with(start) && std::from_chars(name.data() + start.size(), end, number).ptr == end)
            return number == 0 ? 0 : offset + number;
    }
    return 0;
}

}  // namespace

std::string text_of(const std::filesystem::path& path) {
    return utf8_of(path.native());
}

std::filesystem::path real_path(const std::filesystem::path& path, std::error_code& failure) {
    // With no access asked for, it opens folders too, and gets in nobody's way.
    HANDLE file = CreateFileW(path.c_str(), 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                              OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr);
    std::wstring name(32'768, L'\0');
    name.resize(file == INVALID_HANDLE_VALUE
                    ? 0
                    : GetFinalPathNameByHandleW(file, name.data(), static_cast<DWORD>(name.size()), 0));
    failure.assign(name.empty() ? static_cast<int>(GetLastError()) : 0, std::system_category());
    if (file != INVALID_HANDLE_VALUE) CloseHandle(file);
    if (name.starts_with(LR"(\\?\UNC\)")) return L"\\" + name.substr(7);
    return name.starts_with(LR"(\\?\)") ? name.substr(4) : name;
}

bool is_device(const std::filesystem::path& path) {
    // Names such as NUL and CON are devices in every folder, which shows only in the full path.
    std::array<wchar_t, MAX_PATH> full{};
    GetFullPathNameW(path.c_str(), MAX_PATH, full.data(), nullptr);
    const std::wstring_view name(full.data());
    return name.starts_with(LR"(\\.\)") && name.find(L':') == std::wstring_view::npos;
}

std::error_code put_in_place(const std::filesystem::path& draft, const std::filesystem::path& target) {
    // The draft took its permissions from its folder, as is usual here. ReplaceFile would pass on the old file's, but
    // it takes several steps, and between them there is no file.
    // A virus scanner or an indexer may hold either file for a moment.
    for (DWORD wait = 10;; wait *= 2) {
        if (MoveFileExW(draft.c_str(), target.c_str(), MOVEFILE_REPLACE_EXISTING) != 0) return {};
        const DWORD cause = GetLastError();
        if (wait > 500 || (cause != ERROR_SHARING_VIOLATION && cause != ERROR_ACCESS_DENIED))
            return {static_cast<int>(cause), std::system_category()};
        Sleep(wait);
    }
}

std::optional<std::string> converted(const std::string& encoding, std::string text) {
    const UINT page = code_page_of(encoding);
    if (page == 0 || IsValidCodePage(page) == 0) return std::nullopt;
    return utf8_of(widened(page, text));
}

}  // namespace knotwork::io

std::filesystem::path knotwork::utf8_path(const std::string& text) {
    return io::widened(CP_UTF8, text);
}
