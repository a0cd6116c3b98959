#include "base/instruction_sets.hpp"

#include <hwy/targets.h>

#include <atomic>

namespace knotwork {

#if defined(__x86_64__) && defined(__GNUC__)
namespace {

/// Each needs the features that Highway compiles it with.
std::int64_t detect_instruction_sets() {
    __builtin_cpu_init();
    const bool sse4 =
        __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes");
    const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    const bool avx3 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512cd");
    return HWY_SCALAR | (sse4 ? HWY_SSE4 : 0) | (avx2 ? HWY_AVX2 : 0) | (avx3 ? HWY_AVX3 : 0);
}

std::atomic<std::int64_t> allowed_instruction_sets = 0;

}  // namespace

std::int64_t instruction_sets() {
    static const std::int64_t detected = detect_instruction_sets();
    const std::int64_t allowed = allowed_instruction_sets.load(std::memory_order_relaxed);
    return allowed == 0 ? detected : detected & allowed;
}

void limit_instruction_sets(std::int64_t allowed) {
    allowed_instruction_sets = allowed;
}
#else
std::int64_t instruction_sets() {
    return hwy::SupportedTargets();
}

void limit_instruction_sets(std::int64_t allowed) {
    hwy::SetSupportedTargetsForTest(allowed);
}
#endif

}  // namespace knotwork
