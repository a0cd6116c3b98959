#include "base/progress.hpp"

#include <algorithm>

#include "knotwork/error.hpp"

namespace knotwork {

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
