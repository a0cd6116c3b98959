#include <stb/stb_image_write.h>

#include "io/output_file.hpp"
#include "knotwork/error.hpp"
#include "knotwork/io.hpp"

namespace knotwork {
namespace {

void encode_png(std::ostream& stream, const Image& image) {
    if (image.pixels.empty() || image.pixels.size() != std::size_t{4} * image.width * image.height) {
        throw Error(ErrorCode::wrong_count, "the image's size does not match its pixels");
    }
    if (image.pixels.size() > 1U << 30U) throw Error(ErrorCode::limit_exceeded, "the image is larger than 1 GiB");
    const auto append = [](void* context, void* bytes, int count) {
        static_cast<std::ostream*>(context)->write(static_cast<const char*>(bytes), count);
    };
    if (stbi_write_png_to_func(append, &stream, static_cast<int>(image.width), static_cast<int>(image.height), 4,
                               image.pixels.data(), 0) == 0) {
        throw Error(ErrorCode::out_of_memory, "there is not enough memory to compress the image");
    }
}

}  // namespace

void write_png(const std::filesystem::path& path, const Image& image) {
    io::replace_file(path, [&](std::ostream& stream) { encode_png(stream, image); });
}

void write_png(std::ostream& stream, const Image& image) {
    encode_png(stream, image);
    io::check_written(stream);
}

}  // namespace knotwork
