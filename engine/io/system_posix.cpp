#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "io/system.hpp"

namespace knotwork::io {

std::string text_of(const std::filesystem::path& path) {
    return path.native();
}

std::filesystem::path real_path(const std::filesystem::path& path, std::error_code& failure) {
    return std::filesystem::canonical(path, failure);
}

bool is_device(const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_other(path, ignored);
}

std::error_code put_in_place(const std::filesystem::path& draft, const std::filesystem::path& target) {
    std::error_code failure;
    const std::filesystem::file_status old = std::filesystem::status(target, failure);
    if (std::filesystem::is_regular_file(old)) std::filesystem::permissions(draft, old.permissions(), failure);
    std::filesystem::rename(draft, target, failure);
    return failure;
}

std::optional<std::string> converted(const std::string& encoding, std::string text) {
    iconv_t opened = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
    const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> converter(opened, iconv_close);
    std::string result;
    char* in = text.data();
    for (std::size_t left = text.size(); left > 0;) {
        std::array<char, 256> block{};
        char* out = block.data();
        std::size_t room = block.size();
        const bool stuck = iconv(opened, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
        result.append(block.data(), out);
        if (!stuck) continue;
        result += "\uFFFD";
        ++in;
        --left;
    }
    return result;
}

}  // namespace knotwork::io

std::filesystem::path knotwork::utf8_path(const std::string& text) {
    return text;
}
