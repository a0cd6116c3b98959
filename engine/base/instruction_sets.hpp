#pragma once

#include <cstdint>

namespace knotwork {

/// The Highway targets that kernels may use on this processor, as Highway's bits. The lowest is the best.
std::int64_t instruction_sets();

/// Lets tests reach the kernels of older processors. 0 lifts the limit.
void limit_instruction_sets(std::int64_t allowed);

}  // namespace knotwork

// The best build of a function that Highway compiled once for each target. Highway's own dispatcher needs its shared
// library, which in version 1.0 times the processor for 5 ms as it loads: longer than most files take to mesh.
#if defined(__x86_64__) && defined(__GNUC__)
#define KNOTWORK_EXPORT(function) static_assert(true)
#define KNOTWORK_DISPATCH(function)                                                                           \
    knotwork::best_build(HWY_CHOOSE_FALLBACK(function), HWY_CHOOSE_SSE4(function), HWY_CHOOSE_AVX2(function), \
                         HWY_CHOOSE_AVX3(function))

#include <hwy/detect_targets.h>

#include <type_traits>

namespace knotwork {

/// A build that was left out is null.
template <class Function>
Function best_build(Function fallback, std::type_identity_t<Function> sse4, std::type_identity_t<Function> avx2,
                    std::type_identity_t<Function> avx3) {
    const std::int64_t usable = instruction_sets();
    if (avx3 != nullptr && (usable & HWY_AVX3) != 0) return avx3;
    if (avx2 != nullptr && (usable & HWY_AVX2) != 0) return avx2;
    return sse4 != nullptr && (usable & HWY_SSE4) != 0 ? sse4 : fallback;
}

}  // namespace knotwork
#else
#define KNOTWORK_EXPORT(function) HWY_EXPORT(function)
#define KNOTWORK_DISPATCH(function) HWY_DYNAMIC_DISPATCH(function)
#endif
