#pragma once

#include <cstddef>
#include <functional>

#include "knotwork/export.hpp"

namespace knotwork {

/// The number of threads that a limit of `threads` gives, where 0 means no limit. A negative limit throws.
KNOTWORK_INTERNAL int thread_count(int threads);

/// Calls `work` once for each index below `count`, on at most `threads` threads, which any loops within it share.
/// Exceptions reach the caller.
KNOTWORK_INTERNAL void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

}  // namespace knotwork
