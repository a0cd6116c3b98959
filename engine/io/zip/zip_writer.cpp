#include "io/zip/zip_writer.hpp"

#include <zip.h>

#include <memory>

#include "io/zip/memory_file.hpp"
#include "knotwork/error.hpp"

namespace knotwork::io {
namespace {

class EntryBuffer : public std::streambuf {
public:
    explicit EntryBuffer(zipFile zip) : zip_(zip) {}

protected:
    std::streamsize xsputn(const char* bytes, std::streamsize count) override {
        return zipWriteInFileInZip(zip_, bytes, static_cast<unsigned>(count)) == ZIP_OK ? count : 0;
    }
    int_type overflow(int_type letter) override {
        const char byte = traits_type::to_char_type(letter);
        return xsputn(&byte, 1) == 1 ? letter : traits_type::eof();
    }

private:
    zipFile zip_;
};

}  // namespace

void write_zip(std::ostream& stream, std::span<const ZipEntry> entries) {
    const auto require = [](bool worked) {
        if (!worked) throw Error(ErrorCode::out_of_memory, "there is not enough memory to pack it");
    };
    MemoryFile file;
    zlib_filefunc64_def functions = file.functions();
    std::unique_ptr<void, int (*)(zipFile)> zip(zipOpen2_64("", APPEND_STATUS_CREATE, nullptr, &functions),
                                                [](zipFile open) { return zipClose(open, nullptr); });
    require(zip != nullptr);
    // One date for all, so that the same mesh makes the same file.
    zip_fileinfo facts{};
    facts.tmz_date.tm_mday = 1;
    facts.tmz_date.tm_year = 1980;
    for (const ZipEntry& entry : entries) {
        require(zipOpenNewFileInZip64(zip.get(), entry.name, &facts, nullptr, 0, nullptr, 0, nullptr, Z_DEFLATED,
                                      Z_BEST_SPEED, entry.may_pass_4_gib ? 1 : 0) == ZIP_OK);
        EntryBuffer buffer(zip.get());
        std::ostream contents(&buffer);
        entry.write(contents);
        require(contents.good() && zipCloseFileInZip(zip.get()) == ZIP_OK);
    }
    require(zipClose(zip.release(), nullptr) == ZIP_OK);
    stream.write(file.bytes.data(), static_cast<std::streamsize>(file.bytes.size()));
}

}  // namespace knotwork::io
