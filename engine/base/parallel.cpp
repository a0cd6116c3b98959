#include "base/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

#include "knotwork/error.hpp"

namespace knotwork {

namespace {

template <class Worker>
void run_together(std::size_t count, const Worker& worker) {
#ifdef KNOTWORK_PLAIN_THREADS
    // The thread sanitizer cannot see where TBB's library forks and joins.
    std::vector<std::future<void>> workers;
    for (std::size_t i = 0; i < count; ++i) workers.push_back(std::async(std::launch::async, worker, i));
    for (std::future<void>& each : workers) each.get();
#else
    tbb::parallel_for(std::size_t{0}, count, worker);
#endif
}

}  // namespace

int thread_count(int threads) {
    if (threads < 0) throw Error(ErrorCode::invalid_argument, "the number of threads is negative");
    const int available = tbb::this_task_arena::max_concurrency();
    return threads == 0 ? available : std::min(threads, available);
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work) {
    // Items differ in cost by orders of magnitude, so each worker takes one at a time, in order.
    std::atomic<std::size_t> next = 0;
    const auto take = [&] { return next.fetch_add(1, std::memory_order_relaxed); };
    const auto worker = [&](std::size_t /*index*/) {
        try {
            for (std::size_t item = take(); item < count; item = take()) work(item);
        } catch (...) {
            next = count;
            throw;
        }
    };
    const std::size_t workers = std::min<std::size_t>(count, thread_count(threads));
    if (workers <= 1) {
        worker(0);
    } else if (thread_count(threads) == thread_count(0)) {
        run_together(workers, worker);
    } else {
        // Loops within this one then share its threads, rather than each taking as many.
        tbb::task_arena(threads).execute([&] { run_together(workers, worker); });
    }
}

}  // namespace knotwork
