#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "knotwork/export.hpp"

namespace knotwork {

/// Passes progress on to the caller from any thread, and turns a refusal into an exception.
class ProgressMeter {
public:
    explicit ProgressMeter(std::function<bool(double)> progress, double whole = 1)
        : progress_(std::move(progress)), whole_(whole) {}

    /// Adds to the share that is done. With 0, it only asks whether to go on.
    KNOTWORK_INTERNAL void advance(double share);

    /// For a loop whose steps are too short to ask at each.
    void poll(std::size_t step, std::size_t steps_between = 4096) {
        if (step % steps_between == steps_between - 1) advance(0);
    }

    /// As `parallel_for`, for items that mostly take a microsecond or so, and which together advance it by `share`.
    KNOTWORK_INTERNAL void run_each(std::size_t count, int threads, double share,
                                    const std::function<void(std::size_t)>& work);

private:
    std::function<bool(double)> progress_;
    double whole_;
    std::mutex mutex_;
    std::atomic<double> done_ = 0;
    std::atomic<bool> cancelled_ = false;
};

}  // namespace knotwork
