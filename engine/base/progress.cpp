#include "base/progress.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "knotwork/error.hpp"

namespace knotwork {
namespace {

/// Threads that took short items in turn would spend as long on sharing their memory. So they take blocks: enough of
/// them to even the loads out, and short enough to cancel.
constexpr std::size_t blocks_per_thread = 16;
constexpr std::size_t largest_block = 32;

}  // namespace

void ProgressMeter::run_each(std::size_t count, int threads, double share,
                             const std::function<void(std::size_t)>& work) {
    const std::size_t block =
        std::clamp<std::size_t>(count / (blocks_per_thread * thread_count(threads)), 1, largest_block);
    parallel_for((count + block - 1) / block, threads, [&](std::size_t b) {
        const std::size_t end = std::min(count, (b + 1) * block);
        for (std::size_t i = b * block; i < end; ++i) work(i);
        advance(share * static_cast<double>(end - b * block) / static_cast<double>(count));
    });
}

void ProgressMeter::advance(double share) {
    if (!progress_) return;
    for (double seen = done_; share > 0 && !done_.compare_exchange_weak(seen, seen + share / whole_);) continue;
    // One thread reports for all. The others would take longer to wait their turn than to mesh a small face.
    if (const std::unique_lock lock(mutex_, std::try_to_lock);
        lock && !cancelled_ && !progress_(std::min(1.0, done_.load())))
        cancelled_ = true;
    if (cancelled_) throw Error(ErrorCode::cancelled, "the job was cancelled");
}

}  // namespace knotwork
