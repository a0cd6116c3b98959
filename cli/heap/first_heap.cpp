// The program's `new` and `delete` on Linux. A small job spends a quarter of its time in `malloc` and in faulting its
// pages in one by one. So its first megabytes come from one stretch of large pages, which each thread cuts up with no
// lock. Freed blocks are reused but never merged, so the stretch is kept small, and `malloc` serves whatever follows.
// On the test corpus that makes a whole run 17% quicker. mimalloc with large pages gave 6%.
#include <sys/mman.h>

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

namespace {

constexpr std::size_t large_page = std::size_t{2} << 20U;
/// Enough for a file of about 3 MB, and the most that can be wasted.
constexpr std::size_t heap_size = 12 * large_page;
/// A larger block would use the heap up too soon.
constexpr std::size_t largest_block = 2 * large_page;
/// Each thread takes this much at a time for its small blocks.
constexpr std::size_t slab_size = 32768;
constexpr std::size_t largest_in_slab = slab_size / 8;

constexpr std::size_t grain = __STDCPP_DEFAULT_NEW_ALIGNMENT__;
/// Each block starts with its size class.
constexpr std::size_t header_size = sizeof(std::size_t);
/// Up to this many grains, every size is a class. Beyond it there are four classes to each doubling.
constexpr std::size_t exact_classes = 16;

struct SizeClass {
    std::size_t index;
    std::size_t bytes;
};

constexpr SizeClass size_class(std::size_t bytes) {
    const std::size_t grains = (bytes + header_size + grain - 1) / grain;
    if (grains <= exact_classes) return {grains, grains * grain};
    const std::size_t shift = std::bit_width(grains - 1) - 3;
    const std::size_t quarters = ((grains - 1) >> shift) + 1;
    return {exact_classes + 4 * (shift - 3) + quarters, (quarters << shift) * grain};
}

struct FreeBlock {
    FreeBlock* next;
};

struct ThreadHeap {
    std::array<FreeBlock*, size_class(largest_block).index + 1> free;
    std::byte* slab;
    std::size_t left_in_slab;
};

/// Untouched, it takes no memory. The extra page is for lining the rest up.
std::array<std::byte, heap_size + large_page> storage;
std::atomic<std::size_t> used = 0;
thread_local ThreadHeap own;

/// Null once the heap is used up. A header at the result leaves what follows it aligned.
std::byte* take(std::size_t bytes) {
    if (used.load(std::memory_order_relaxed) + bytes + grain > heap_size) return nullptr;
    const std::size_t at = used.fetch_add(bytes, std::memory_order_relaxed);
    if (at + bytes + grain > heap_size) return nullptr;
    void* start = storage.data();
    std::size_t room = storage.size();
    std::align(large_page, heap_size, start, room);
    // A refusal only leaves the pages small.
    if (at == 0) madvise(start, heap_size, MADV_HUGEPAGE);
    return static_cast<std::byte*>(start) + at + grain - header_size;
}

std::byte* take_from_slab(std::size_t bytes) {
    if (own.left_in_slab < bytes) {
        own.slab = take(slab_size);
        own.left_in_slab = own.slab == nullptr ? 0 : slab_size;
        if (own.slab == nullptr) return nullptr;
    }
    own.left_in_slab -= bytes;
    own.slab += bytes;
    return own.slab - bytes;
}

}  // namespace

// The forms for arrays and those that do not throw all call these.
void* operator new(std::size_t bytes) {
    if (bytes <= largest_block) {
        const SizeClass size = size_class(bytes);
        if (FreeBlock* const block = own.free[size.index]) {
            own.free[size.index] = block->next;
            return block;
        }
        if (std::byte* const fresh = size.bytes <= largest_in_slab ? take_from_slab(size.bytes) : take(size.bytes)) {
            new (fresh) std::size_t(size.index);
            return fresh + header_size;
        }
    }
    void* const block = std::malloc(bytes + (bytes == 0 ? 1 : 0));
    if (block == nullptr) throw std::bad_alloc();
    return block;
}

void operator delete(void* block) noexcept {
    if (reinterpret_cast<std::uintptr_t>(block) - reinterpret_cast<std::uintptr_t>(storage.data()) >= storage.size()) {
        std::free(block);
        return;
    }
    FreeBlock*& first = own.free[static_cast<const std::size_t*>(block)[-1]];
    first = new (block) FreeBlock{first};
}

void operator delete(void* block, std::size_t /*bytes*/) noexcept {
    operator delete(block);
}
