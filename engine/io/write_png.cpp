#include <libdeflate.h>

#include <memory>

#include "io/output_file.hpp"
#include "knotwork/error.hpp"
#include "knotwork/io.hpp"

namespace knotwork {
namespace {

std::string big_endian(std::uint32_t number) {
    std::string bytes;
    for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(number >> shift);
    return bytes;
}

void write_chunk(std::ostream& stream, std::string_view kind, std::string_view bytes) {
    std::uint32_t checksum = libdeflate_crc32(0, kind.data(), kind.size());
    if (!bytes.empty()) checksum = libdeflate_crc32(checksum, bytes.data(), bytes.size());
    stream << big_endian(static_cast<std::uint32_t>(bytes.size())) << kind << bytes << big_endian(checksum);
}

/// Each row as its difference from the one above, which is small where shading is smooth.
std::vector<std::uint8_t> filtered_rows(const Image& image) {
    constexpr std::uint8_t up_filter = 2;
    const std::size_t row = std::size_t{4} * image.width;
    std::vector<std::uint8_t> rows((row + 1) * image.height);
    for (std::size_t y = 0; y < image.height; ++y) {
        std::uint8_t* to = &rows[y * (row + 1)];
        *to++ = up_filter;
        for (std::size_t at = y * row; at < (y + 1) * row; ++at)
            *to++ = static_cast<std::uint8_t>(image.pixels[at] - (y == 0 ? 0 : image.pixels[at - row]));
    }
    return rows;
}

void encode_png(std::ostream& stream, const Image& image) {
    if (image.pixels.empty() || image.pixels.size() != std::size_t{4} * image.width * image.height) {
        throw Error(ErrorCode::wrong_count, "the image's size does not match its pixels");
    }
    if (image.pixels.size() > 1U << 30U) throw Error(ErrorCode::limit_exceeded, "the image is larger than 1 GiB");
    const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> packer(
        libdeflate_alloc_compressor(5), libdeflate_free_compressor);
    if (!packer) throw Error(ErrorCode::out_of_memory, "there is not enough memory to compress the image");
    const std::vector<std::uint8_t> rows = filtered_rows(image);
    std::string packed(libdeflate_zlib_compress_bound(packer.get(), rows.size()), '\0');
    packed.resize(libdeflate_zlib_compress(packer.get(), rows.data(), rows.size(), packed.data(), packed.size()));
    stream << "\x89PNG\r\n\x1A\n";
    // Eight bits for each of red, green, blue and opacity; the only compression and filters; not interlaced.
    write_chunk(stream, "IHDR", big_endian(image.width) + big_endian(image.height) + std::string{8, 6, 0, 0, 0});
    write_chunk(stream, "IDAT", packed);
    write_chunk(stream, "IEND", "");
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
