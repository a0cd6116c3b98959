// Parallel loops, on threads that the whole process shares. A loop is open to helpers until its items are taken. Its
// owner works on it too, so it ends even if no helper comes. oneTBB does the same, but takes 2 ms to load and start,
// which is longer than most small files take to read and mesh.

#include "base/parallel.hpp"

#ifdef __linux__
#include <sched.h>
#endif
#ifndef _WIN32
#include <pthread.h>
#endif

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "knotwork/error.hpp"

namespace knotwork {
namespace {

/// A thread with nothing to do stays awake for this long. Waking it would take as long as many a loop lasts.
constexpr std::chrono::microseconds wakeful_time(1000);

/// The pool's lock is held only briefly, so a thread tries it this often before it sleeps on it.
constexpr int lock_attempts = 200;

int count_cores() {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

int core_count() {
    static const int cores = count_cores();
    return cores;
}

/// Linux may queue a new thread behind its busy parent, and leave it there for longer than a small job lasts.
void move_to_another_core([[maybe_unused]] std::thread& thread) {
#ifdef __GLIBC__
    cpu_set_t allowed;
    const int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
    cpu_set_t others = allowed;
    CPU_CLR(own, &others);
    // It moves at once, and is then free again.
    pthread_setaffinity_np(thread.native_handle(), sizeof others, &others);
    pthread_setaffinity_np(thread.native_handle(), sizeof allowed, &allowed);
#endif
}

struct ParallelLoop {
    std::size_t count;
    const std::function<void(std::size_t)>& work;
    int most_threads;
    ParallelLoop* outer;  ///< The loop whose item started this one, if any.
    int threads = 1;      ///< Those in this loop and in the loops within it. Guarded by the pool's lock.
    std::atomic<std::size_t> next = 0;
    std::atomic<bool> has_failed = false;
    std::exception_ptr failure{};

    bool has_items() const { return next.load(std::memory_order_relaxed) < count; }
};

thread_local ParallelLoop* current_loop = nullptr;

/// Items differ in cost by orders of magnitude, so each thread takes one at a time, in order.
void take_items(ParallelLoop& loop) noexcept {
    ParallelLoop* const before = std::exchange(current_loop, &loop);
    const auto take = [&] { return loop.next.fetch_add(1, std::memory_order_relaxed); };
    try {
        for (std::size_t item = take(); item < loop.count; item = take()) loop.work(item);
    } catch (...) {
        loop.next = loop.count;
        if (!loop.has_failed.exchange(true)) loop.failure = std::current_exception();
    }
    current_loop = before;
}

class ThreadPool {
public:
    void run(ParallelLoop& loop) {
        Lock lock(mutex_, std::defer_lock);
        acquire(lock);
        open_.push_back(&loop);
        announce(lock, true);
        take_items(loop);
        acquire(lock);
        std::erase(open_, &loop);
        // Only loops within its own can keep the owner waiting no longer than it must wait anyway.
        while (loop.threads > 1) {
            if (!help(lock, &loop)) wait(lock, owners_);
        }
    }

private:
    using Lock = std::unique_lock<std::mutex>;

    static void acquire(Lock& lock) {
        for (int attempt = 0; attempt < lock_attempts; ++attempt) {
            if (lock.try_lock()) return;
        }
        lock.lock();
    }

    /// Whether a thread that is in `home`, or in no loop, can enter this one without breaking a limit.
    static bool admits(const ParallelLoop* loop, const ParallelLoop* home) {
        for (; loop != home; loop = loop->outer) {
            if (loop == nullptr || loop->threads == loop->most_threads) return false;
        }
        return true;
    }

    ParallelLoop* find_work(const ParallelLoop* home) const {
        const auto found = std::ranges::find_if(
            open_, [&](const ParallelLoop* loop) { return loop->has_items() && admits(loop, home); });
        return found == open_.end() ? nullptr : *found;
    }

    /// Works on one loop within `home`, if any needs it.
    bool help(Lock& lock, const ParallelLoop* home) {
        ParallelLoop* const loop = find_work(home);
        if (loop == nullptr) return false;
        for (ParallelLoop* each = loop; each != home; each = each->outer) ++each->threads;
        announce(lock, true);
        take_items(*loop);
        acquire(lock);
        for (ParallelLoop* each = loop; each != home; each = each->outer) --each->threads;
        announce(lock, false);
        acquire(lock);
        return true;
    }

    /// Unlocks, and tells waiting threads to look again. Each helper calls the next, so a short loop wakes few.
    void announce(Lock& lock, bool calls_helper) {
        calls_helper = calls_helper && find_work(nullptr) != nullptr;
        const bool starts_helper = calls_helper && idle_ == 0 && helpers_ + 1 < core_count();
        if (starts_helper) {
            ++helpers_;
            ++idle_;
        }
        ++changes_;
        lock.unlock();
        owners_.notify_all();
        if (starts_helper) {
            start_helper();
        } else if (calls_helper) {
            sleepers_.notify_one();
        }
    }

    void start_helper() noexcept {
        try {
            std::thread helper([this] { serve(); });
            move_to_another_core(helper);
            helper.detach();
        } catch (const std::exception&) {
            // The system has no thread to spare. It stays counted as idle, so no more are asked for.
            return;
        }
    }

    [[noreturn]] void serve() {
        Lock lock(mutex_);
        while (true) {
            --idle_;
            while (help(lock, nullptr)) continue;
            ++idle_;
            wait(lock, sleepers_);
        }
    }

    void wait(Lock& lock, std::condition_variable& signal) {
        const unsigned seen = changes_;
        lock.unlock();
        const auto bedtime = std::chrono::steady_clock::now() + wakeful_time;
        while (changes_ == seen && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
        acquire(lock);
        if (changes_ == seen) signal.wait(lock);
    }

    std::mutex mutex_;
    std::vector<ParallelLoop*> open_;
    int helpers_ = 0;
    int idle_ = 0;
    std::atomic<unsigned> changes_ = 0;
    std::condition_variable sleepers_;  ///< Helpers that wait for a loop.
    std::condition_variable owners_;    ///< Owners that wait for their helpers.
};

/// It is never destroyed, since its threads sleep in it until the process ends.
ThreadPool& thread_pool() {
    static ThreadPool* pool = [] {
#ifndef _WIN32
        // A forked process has none of its parent's threads, and one of them may have held the lock.
        pthread_atfork(nullptr, nullptr, [] { std::construct_at(&thread_pool()); });
#endif
        return new ThreadPool;
    }();
    return *pool;
}

}  // namespace

int thread_count(int threads) {
    if (threads < 0) throw Error(ErrorCode::invalid_argument, "the number of threads is negative");
    const int available = current_loop == nullptr ? core_count() : current_loop->most_threads;
    return threads == 0 ? available : std::min(threads, available);
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work) {
    ParallelLoop loop{count, work, thread_count(threads), current_loop};
    if (count <= 1 || loop.most_threads == 1) {
        take_items(loop);
    } else {
        thread_pool().run(loop);
    }
    if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace knotwork
