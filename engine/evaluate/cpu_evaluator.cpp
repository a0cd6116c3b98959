// Cuts a batch into tiles of about equal work, and runs the SIMD kernels on them in parallel.
#include <fmt/format.h>

#include "base/parallel.hpp"
#include "evaluate/kernels.hpp"

namespace knotwork {
namespace {

constexpr std::size_t tile_rows = 128;
constexpr std::size_t points_per_task = 4096;
/// Fewer take less time than calling another thread does.
constexpr std::size_t fewest_shared_samples = 512;
/// Narrower grids would leave most lanes idle.
constexpr std::size_t fewest_columns = 8;

/// A tile of a grid, or with no rows, a run of samples.
struct Task {
    const detail::Job* job;
    Range columns;
    Range rows;
};

void add_tasks(const detail::Job& job, std::vector<Task>& tasks) {
    if (job.us.size() < fewest_columns) {
        for (std::size_t i = 0; i < job.size(); i += points_per_task) {
            tasks.push_back({&job, {i, std::min(points_per_task, job.size() - i)}, {}});
        }
        return;
    }
    for (std::size_t j = 0; j < job.vs.size(); j += tile_rows) {
        for (std::size_t i = 0; i < job.us.size(); i += cpu::tile_columns) {
            tasks.push_back({&job,
                             {i, std::min(cpu::tile_columns, job.us.size() - i)},
                             {j, std::min(tile_rows, job.vs.size() - j)}});
        }
    }
}

class CpuEvaluator final : public Evaluator {
public:
    explicit CpuEvaluator(int threads) : threads_(thread_count(threads)) {}

    std::string description() const override {
        return fmt::format("{}, {} thread{}", cpu::instruction_set(), threads_, threads_ == 1 ? "" : "s");
    }

private:
    void run(const detail::BatchData& batch, const Outputs& outputs) override {
        std::vector<Task> tasks;
        for (const detail::Job& job : batch.jobs) add_tasks(job, tasks);
        parallel_for(tasks.size(), batch.size < fewest_shared_samples ? 1 : threads_, [&](std::size_t index) {
            const Task& task = tasks[index];
            if (task.rows.count == 0) {
                cpu::evaluate_points(*task.job, task.columns, outputs);
            } else {
                cpu::evaluate_grid(*task.job, task.columns, task.rows, outputs);
            }
        });
    }

    int threads_;
};

}  // namespace

std::unique_ptr<Evaluator> make_cpu_evaluator(int threads) {
    return std::make_unique<CpuEvaluator>(threads);
}

}  // namespace knotwork
