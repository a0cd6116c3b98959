// Inputs that once took quadratic time, each at two sizes: from the bytes of a file to what the program would print or
// write. The larger may take at most 15 times the time and memory.
#include <benchmark/benchmark.h>

#include "bench/benchmarks.hpp"
#include "knotwork/measure.hpp"
#include "knotwork/verify.hpp"
#include "tests/support/crowded_shapes.hpp"

namespace knotwork::bench {
namespace {

void time_from_file(benchmark::State& state, const std::string& bytes, const char* name,
                    const std::function<bool(const Model&)>& use) {
    bool is_right = false;
    const auto job = [&] { is_right = use(read_model_from_memory(bytes, name)); };
    state.counters["peak_MiB"] = static_cast<double>(peak_heap_of(job)) / (1U << 20U);
    if (!is_right) state.SkipWithError("the result is not sound");
    while (state.KeepRunning()) job();
}

void mesh_and_verify(benchmark::State& state, Model (*shape)(int)) {
    time_from_file(state, test::written_as("step", shape(static_cast<int>(state.range()))), "crowd.step",
                   [](const Model& model) { return tessellate_verified(model).verification.passed(); });
}

void measure_holes(benchmark::State& state) {
    time_from_file(state, test::obj_with_holes(static_cast<int>(state.range())), "crowd.obj",
                   [](const Model& model) { return mass_properties(model).area > 0; });
}

}  // namespace

void register_crowds() {
    const auto at_two_sizes = [](benchmark::internal::Benchmark* job, std::int64_t small) {
        job->Arg(small)->Arg(10 * small)->UseRealTime();
    };
    at_two_sizes(benchmark::RegisterBenchmark("crowd/plate", mesh_and_verify, test::plate_with_holes), 500);
    at_two_sizes(benchmark::RegisterBenchmark("crowd/pyramid", mesh_and_verify, test::pyramid), 1000);
    at_two_sizes(benchmark::RegisterBenchmark("crowd/comb", mesh_and_verify, test::comb), 2000);
    at_two_sizes(benchmark::RegisterBenchmark("crowd/polygon", mesh_and_verify, test::regular_polygon), 2000);
    at_two_sizes(benchmark::RegisterBenchmark("crowd/obj_holes", measure_holes), 2000);
}

}  // namespace knotwork::bench
