#include "cpu/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "knotwork/error.hpp"

namespace knotwork {

int thread_count(int threads) {
    if (threads < 0) throw Error(ErrorCode::invalid_argument, "the number of threads is negative");
    const int available = tbb::this_task_arena::max_concurrency();
    return threads == 0 ? available : std::min(threads, available);
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work) {
    // Items differ in cost by orders of magnitude, so each worker takes one at a time, in order.
    std::atomic<std::size_t> next = 0;
    const auto worker = [&](std::size_t /*index*/) {
        try {
            for (std::size_t item = next++; item < count; item = next++) work(item);
        } catch (...) {
            next = count;
            throw;
        }
    };
    const std::size_t workers = std::min<std::size_t>(count, thread_count(threads));
    if (workers > 1) {
        tbb::parallel_for(std::size_t{0}, workers, worker);
    } else {
        worker(0);
    }
}

}  // namespace knotwork
