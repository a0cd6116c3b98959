// A C2 cubic through the points of a noisy helix. Time should grow in step with their number.
#include <benchmark/benchmark.h>

#include <cmath>

#include "knotwork/interpolate.hpp"

namespace knotwork::bench {
namespace {

void cubic(benchmark::State& state, bool closed) {
    std::vector<glm::dvec3> points;
    for (int i = 0; i < state.range(); ++i)
        points.emplace_back(std::cos(0.1 * i), std::sin(0.1 * i), 0.01 * (i + std::sin(7.0 * i)));
    while (state.KeepRunning())
        benchmark::DoNotOptimize(interpolate_cubic(parameterise(points, Parameters::centripetal, closed)));
    state.SetItemsProcessed(state.iterations() * state.range());
}

BENCHMARK_CAPTURE(cubic, open, false)->Arg(100'000)->Arg(1'000'000)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cubic, closed, true)->Arg(100'000)->Arg(1'000'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace knotwork::bench
