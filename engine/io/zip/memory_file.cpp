#include "io/zip/memory_file.hpp"

namespace knotwork::io {
namespace {

MemoryFile& file_of(void* stream) {
    return *static_cast<MemoryFile*>(stream);
}

}  // namespace

zlib_filefunc64_def MemoryFile::functions() {
    zlib_filefunc64_def all{};
    all.opaque = this;
    all.zopen64_file = [](void* self, const void* /*name*/, int /*mode*/) { return self; };
    all.zclose_file = all.zerror_file = [](void* /*self*/, void* /*stream*/) { return 0; };
    all.ztell64_file = [](void* /*self*/, void* stream) -> ZPOS64_T { return file_of(stream).at; };
    all.zread_file = [](void* /*self*/, void* stream, void* into, unsigned long size) -> unsigned long {
        MemoryFile& file = file_of(stream);
        const std::size_t copied = file.bytes.copy(static_cast<char*>(into), size, file.at);
        file.at += copied;
        return copied;
    };
    all.zwrite_file = [](void* /*self*/, void* stream, const void* from, unsigned long size) -> unsigned long {
        MemoryFile& file = file_of(stream);
        try {
            file.bytes.replace(file.at, size, static_cast<const char*>(from), size);
        } catch (const std::bad_alloc&) {
            return 0;
        }
        file.at += size;
        return size;
    };
    all.zseek64_file = [](void* /*self*/, void* stream, ZPOS64_T offset, int origin) -> long {
        MemoryFile& file = file_of(stream);
        const ZPOS64_T to = offset + (origin == ZLIB_FILEFUNC_SEEK_SET   ? 0
                                      : origin == ZLIB_FILEFUNC_SEEK_CUR ? file.at
                                                                         : file.bytes.size());
        if (to > file.bytes.size()) return -1;
        file.at = to;
        return 0;
    };
    return all;
}

}  // namespace knotwork::io
