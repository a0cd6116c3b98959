#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>

#include "knotwork/error.hpp"

namespace knotwork::test {

/// Each fuzzer defines this. It may throw `Error`; anything else is a finding.
void fuzz(const std::string& bytes);

inline void require(bool holds) {
    if (!holds) std::abort();
}

/// Hands out the input's bytes, and then zeros.
class Bytes {
public:
    explicit Bytes(std::string_view bytes) : rest_(bytes) {}

    bool empty() const { return rest_.empty(); }
    int below(int limit) {
        if (rest_.empty()) return 0;
        const int value = static_cast<unsigned char>(rest_[0]);
        rest_.remove_prefix(1);
        return value % limit;
    }
    /// From 0 to 1 in 64 steps, so that coincidences are common.
    double share() { return below(65) / 64.0; }

private:
    std::string_view rest_;
};

}  // namespace knotwork::test

// NOLINTNEXTLINE(misc-definitions-in-headers, readability-identifier-naming): each program includes this once.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        knotwork::test::fuzz({data, data + size});
    } catch (const knotwork::Error&) {
        return 0;
    }
    return 0;
}
