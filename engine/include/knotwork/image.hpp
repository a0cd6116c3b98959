#pragma once

#include <cstdint>
#include <vector>

namespace knotwork {

/// Rows from the top, with four bytes a pixel: sRGB red, green and blue, then opacity.
struct Image {
    std::uint32_t width = 0;
    std::uint32_t height = 0;
    std::vector<std::uint8_t> pixels{};
};

}  // namespace knotwork
