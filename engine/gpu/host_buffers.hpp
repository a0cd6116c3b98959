#pragma once

#include <optional>

#include "gpu/resources.hpp"

// Binding the buffers that a host lends.
namespace knotwork::gpu {

/// A range of the host's buffer that starts where a descriptor may.
struct HostRange {
    VkDescriptorBufferInfo range;
    std::uint32_t skipped_words;  ///< From there to the host's offset.
    std::uint32_t first = 0;      ///< Of the elements that it holds.
    std::uint32_t count = 0;
};

/// These throw `Error`, naming the contents, for an offset that is no multiple of 4.
HostRange bind_range(const Context& context, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize bytes,
                     const char* contents);
/// As many ranges as it takes to hold `count` elements. A null buffer has none.
std::vector<HostRange> bind_windows(const Context& context, VkBuffer buffer, VkDeviceSize offset, std::uint32_t stride,
                                    std::uint32_t count, const char* contents);

struct Attribute {
    std::optional<std::uint32_t> offset;
    std::uint32_t bytes;
};

/// Throws `Error` unless they are aligned, apart, and within the stride.
void check_attributes(std::uint32_t stride, std::initializer_list<Attribute> attributes);

/// As shaders take an attribute's offset.
std::uint32_t word_of(std::optional<std::uint32_t> offset, std::uint32_t skipped_words = 0);

}  // namespace knotwork::gpu
