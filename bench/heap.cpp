// Counts what passes through operator new, while someone is asking.
#include <malloc.h>

#include <atomic>
#include <cstdlib>

#include "bench/benchmarks.hpp"

namespace {

std::atomic<bool> counting = false;
std::atomic<std::ptrdiff_t> in_use = 0;
std::atomic<std::ptrdiff_t> peak = 0;

std::ptrdiff_t size_of(void* block) {
    return static_cast<std::ptrdiff_t>(malloc_usable_size(block));
}

}  // namespace

void* operator new(std::size_t size) {
    void* block = std::malloc(size);
    if (block == nullptr) throw std::bad_alloc();
    if (counting) peak = std::max(peak.load(), in_use += size_of(block));
    return block;
}

void operator delete(void* block) noexcept {
    if (counting) in_use -= size_of(block);
    std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
    operator delete(block);
}

std::size_t knotwork::bench::heap_in_use() {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

std::size_t knotwork::bench::peak_heap_of(const std::function<void()>& work) {
    in_use = peak = 0;
    counting = true;
    work();
    counting = false;
    return peak;
}
