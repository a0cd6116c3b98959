#pragma once

// The Highway targets that no kernel is compiled for. Vectors of unknown length cannot be members of a struct. SSSE3
// and the successors of AVX3, which have the bits below its own, add little but build time.
#define KNOTWORK_UNUSED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | (HWY_AVX3 - 1))
