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
/// Fewer are too quickly converted to float32 to be worth sparing.
constexpr std::size_t fewest_sparse_patches = 16;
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

/// Whether it would take longer to make the surface's float patches than to do without them.
bool is_sparse(const detail::Job& job) {
    const BezierGrid& grid = job.shape->grid;
    return !grid.is_curve() && job.size() <= grid.u().spans() * grid.v().spans() &&
           grid.u().spans() * grid.v().spans() >= fewest_sparse_patches;
}

void evaluate_in_double(const detail::Job& job, Range samples, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    for (std::size_t i = samples.first; i < samples.end(); ++i) {
        const Jet jet = grid.jet(job.parameter(i));
        const std::size_t at = job.first + i;
        if (!outputs.positions.empty()) outputs.positions[at] = jet.point - job.origin;
        if (!outputs.normals.empty()) outputs.normals[at] = grid.normal(job.parameter(i), jet);
        if (!outputs.du.empty()) outputs.du[at] = jet.du;
        if (!outputs.dv.empty()) outputs.dv[at] = jet.dv;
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
            if (task.rows.count == 0 && is_sparse(*task.job)) {
                evaluate_in_double(*task.job, task.columns, outputs);
            } else if (task.rows.count == 0) {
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
