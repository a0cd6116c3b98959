#include "io/zip/zip_writer.hpp"

#include <zip.h>

#include <array>
#include <memory>

#include "knotwork/error.hpp"

namespace knotwork::io {

void write_zip(std::ostream& stream, std::span<const ZipEntry> entries) {
    const auto require = [](bool worked) {
        if (!worked) throw Error(ErrorCode::out_of_memory, "there is not enough memory to pack it");
    };
    const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> packed(
        zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
    require(packed != nullptr);
    std::unique_ptr<zip_t, void (*)(zip_t*)> zip(zip_open_from_source(packed.get(), ZIP_TRUNCATE, nullptr),
                                                 zip_discard);
    require(zip != nullptr);
    // Closing the archive lets go of its source once.
    zip_source_keep(packed.get());
    for (const ZipEntry& entry : entries) {
        zip_source_t* source = zip_source_buffer(zip.get(), entry.bytes.data(), entry.bytes.size(), 0);
        const zip_int64_t index = source == nullptr ? -1 : zip_file_add(zip.get(), entry.name, source, 0);
        if (index < 0) zip_source_free(source);
        // One date for all, so that the same mesh makes the same file.
        constexpr zip_uint16_t start_of_1980 = 1U << 5U | 1U;
        require(index >= 0 && zip_set_file_compression(zip.get(), index, ZIP_CM_DEFLATE, 1) == 0 &&
                zip_file_set_dostime(zip.get(), index, 0, start_of_1980, 0) == 0);
    }
    require(zip_close(zip.get()) == 0);
    static_cast<void>(zip.release());
    require(zip_source_open(packed.get()) == 0);
    std::array<char, 1U << 14U> block{};
    zip_int64_t count = 0;
    while ((count = zip_source_read(packed.get(), block.data(), block.size())) > 0) stream.write(block.data(), count);
    require(count == 0);
}

}  // namespace knotwork::io
