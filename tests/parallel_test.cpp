// The pool of threads under every parallel loop.
#include "base/parallel.hpp"

#include <atomic>
#include <future>
#include <thread>

#include "tests/support/support.hpp"

namespace knotwork::test {
namespace {

TEST(Threads, NestedLoopsFromSeveralCallersRunEachItemOnce) {
    const auto count_wrong = [] {
        std::vector<std::atomic<int>> runs(std::size_t{7} * 50 * 3);
        for (int round = 0; round < 20; ++round) {
            parallel_for(7, 0, [&](std::size_t i) {
                parallel_for(50, 0, [&](std::size_t j) {
                    parallel_for(3, 2, [&](std::size_t k) { ++runs[(i * 50 + j) * 3 + k]; });
                });
            });
        }
        return std::ranges::count_if(runs, [](const std::atomic<int>& each) { return each != 20; });
    };
    std::future<std::ptrdiff_t> other = std::async(std::launch::async, count_wrong);
    EXPECT_EQ(count_wrong(), 0);
    EXPECT_EQ(other.get(), 0);
}

TEST(Threads, ALimitHoldsForTheLoopsWithin) {
    for (const int limit : {1, 2, 3}) {
        std::atomic<int> at_work = 0;
        std::atomic<bool> too_many = false;
        parallel_for(4, limit, [&](std::size_t /*outer*/) {
            parallel_for(16, 0, [&](std::size_t /*inner*/) {
                if (++at_work > limit) too_many = true;
                std::this_thread::sleep_for(std::chrono::microseconds(200));
                --at_work;
            });
        });
        EXPECT_FALSE(too_many) << limit;
    }
}

TEST(Threads, EveryCoreTakesPartEvenAfterASleep) {
    for (int round = 0; round < 2; ++round) {
        const int cores = thread_count(0);
        std::atomic<int> arrived = 0;
        // This ends only if all items run at once.
        parallel_for(cores, 0, [&](std::size_t /*item*/) {
            for (++arrived; arrived < cores;) std::this_thread::yield();
        });
        EXPECT_EQ(arrived, cores);
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
}

TEST(Threads, AnErrorOnAnyThreadReachesTheCaller) {
    for (std::size_t failing = 0; failing < 40; ++failing) {
        EXPECT_TRUE(fails_with(ErrorCode::cancelled, "enough", [&] {
            parallel_for(4, 0, [&](std::size_t i) {
                parallel_for(10, 0, [&](std::size_t j) {
                    if (10 * i + j == failing) throw Error(ErrorCode::cancelled, "enough");
                });
            });
        }));
    }
}

}  // namespace
}  // namespace knotwork::test
