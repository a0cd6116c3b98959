#include "io/output_file.hpp"

#include <fmt/core.h>

#include <bit>
#include <cerrno>
#include <random>

#include "io/system.hpp"
#include "knotwork/error.hpp"
#include "knotwork/io.hpp"

namespace knotwork::io {

static_assert(std::endian::native == std::endian::little, "binary formats are written as they lie in memory");

void check_written(std::ostream& stream) {
    if (!stream.flush()) throw Error(ErrorCode::file_access, "the output could not be written");
}

void replace_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    // Writing through a link must leave the link in place.
    const fs::path target =
        fs::is_symlink(path, ignored) && fs::exists(path, ignored) ? fs::canonical(path, ignored) : path;
    const bool in_place = is_device(target);
    const fs::path draft =
        in_place ? target : target.parent_path() / fmt::format(".knotwork-{:08x}", std::random_device()());
    try {
        std::ofstream stream(draft, std::ios::binary);
        if (stream) write(stream);
        if (stream) stream.close();
        if (!stream) throw Error(ErrorCode::file_access, std::generic_category().message(errno));
        if (in_place) return;
        if (const std::error_code failure = put_in_place(draft, target))
            throw Error(ErrorCode::file_access, failure.message());
    } catch (const Error& error) {
        if (!in_place) fs::remove(draft, ignored);
        throw Error(error.code(), fmt::format("{}: {}", text_of(path), error.what()));
    } catch (...) {
        if (!in_place) fs::remove(draft, ignored);
        throw;
    }
}

}  // namespace knotwork::io

void knotwork::write_file(const std::filesystem::path& path, std::string_view bytes) {
    io::replace_file(path, [&](std::ostream& stream) { stream << bytes; });
}
