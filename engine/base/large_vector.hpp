#pragma once

#include <vector>

#include "knotwork/export.hpp"

namespace knotwork {

/// Asks the system to back untouched memory with large pages, where it can.
KNOTWORK_INTERNAL void prefer_large_pages(void* memory, std::size_t bytes);

/// For a vector that will be filled to `count`. Faulting in small pages costs more than writing them.
template <class Value>
void reserve_large(std::vector<Value>& values, std::size_t count) {
    values.reserve(count);
    prefer_large_pages(values.data(), count * sizeof(Value));
}

template <class Value>
std::vector<Value> large_zeros(std::size_t count) {
    std::vector<Value> values;
    reserve_large(values, count);
    values.resize(count);
    return values;
}

}  // namespace knotwork
