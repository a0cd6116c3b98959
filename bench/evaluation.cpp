// Positions and normals on a 1024 x 1024 grid of a rational bicubic with 32 x 32 control points.
#include <benchmark/benchmark.h>
#include <sisl.h>

#include <GeomAdaptor_Surface.hxx>
#include <Geom_BSplineSurface.hxx>

#include "bench/benchmarks.hpp"
#include "cli/bench_surface.hpp"
#include "gpu/evaluator_state.hpp"

namespace knotwork::bench {
namespace {

constexpr int side = 1024;
constexpr std::size_t samples = std::size_t{side} * side;

/// Reports the rate, and fails a contender that computed something else.
template <class Point>
void finish(benchmark::State& state, const std::vector<Point>& positions) {
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(samples));
    const glm::dvec3 expected = cli::bench_surface().point(300.0 / (side - 1), 700.0 / (side - 1));
    if (glm::distance(glm::dvec3(positions[700 * side + 300]), expected) > 1e-4)
        state.SkipWithError("the result is wrong");
}

void sisl(benchmark::State& state) {
    const Surface surface = cli::bench_surface();
    std::vector<double> knots(surface.knots_u().values().begin(), surface.knots_u().values().end());
    std::vector<glm::dvec4> net;
    for (std::size_t i = 0; i < surface.points().size(); ++i)
        net.push_back(surface.weights()[i] * glm::dvec4(surface.points()[i], 1));
    const int count = static_cast<int>(surface.knots_u().count());
    SISLSurf* peer = newSurf(count, count, 4, 4, knots.data(), knots.data(), &net[0].x, 2, 3, 1);
    std::vector<double> parameters = linspace({}, side);
    std::vector<glm::dvec3> jets(3 * samples);
    std::vector<glm::dvec3> normals(samples);
    int status = 0;
    while (state.KeepRunning())
        s1506(peer, 1, side, parameters.data(), side, parameters.data(), &jets[0].x, &normals[0].x, &status);
    freeSurf(peer);
    for (std::size_t i = 0; i < samples; ++i) jets[i] = jets[3 * i];
    finish(state, jets);
}

void opencascade(benchmark::State& state) {
    const Surface surface = cli::bench_surface();
    const int count = static_cast<int>(surface.knots_u().count());
    TColgp_Array2OfPnt poles(1, count, 1, count);
    TColStd_Array2OfReal weights(1, count, 1, count);
    for (int n = 0; n < count * count; ++n) {
        poles(n % count + 1, n / count + 1) = {surface.points()[n].x, surface.points()[n].y, surface.points()[n].z};
        weights(n % count + 1, n / count + 1) = surface.weights()[n];
    }
    const std::vector<double> breaks = surface.knots_u().breakpoints();
    const TColStd_Array1OfReal knots(breaks[0], 1, static_cast<int>(breaks.size()));
    TColStd_Array1OfInteger repeats(1, knots.Length());
    for (int i = 1; i <= knots.Length(); ++i) repeats(i) = surface.knots_u().multiplicity(knots(i));
    const GeomAdaptor_Surface peer(new Geom_BSplineSurface(poles, weights, knots, knots, repeats, repeats, 3, 3));
    const std::vector<double> parameters = linspace({}, side);
    std::vector<glm::vec3> positions(samples);
    std::vector<glm::vec3> normals(samples);
    while (state.KeepRunning()) {
        for (std::size_t n = 0; n < samples; ++n) {
            gp_Pnt point;
            gp_Vec du;
            gp_Vec dv;
            peer.D1(parameters[n % side], parameters[n / side], point, du, dv);
            const gp_Vec normal = du.Crossed(dv).Normalized();
            positions[n] = {point.X(), point.Y(), point.Z()};
            normals[n] = {normal.X(), normal.Y(), normal.Z()};
        }
        benchmark::DoNotOptimize(normals.data());
    }
    finish(state, positions);
}

/// With `kernel_of`, only the time in shaders counts.
std::vector<glm::vec3> run(benchmark::State& state, Evaluator& evaluator,
                           const gpu::ComputeEvaluator* kernel_of = nullptr) {
    Batch batch;
    batch.add_grid(cli::bench_surface(), linspace({}, side), linspace({}, side));
    std::vector<glm::vec3> positions(samples);
    std::vector<glm::vec3> normals(samples);
    evaluator.evaluate(batch, {positions, normals});
    while (state.KeepRunning()) {
        evaluator.evaluate(batch, {positions, normals});
        if (kernel_of != nullptr) state.SetIterationTime(kernel_of->kernel_seconds());
    }
    state.SetLabel(evaluator.description());
    return positions;
}

}  // namespace

void register_evaluation(const gpu::Device& device) {
    using benchmark::RegisterBenchmark;
    using benchmark::State;
    RegisterBenchmark("grid/sisl_s1506", sisl)->UseRealTime();
    RegisterBenchmark("grid/opencascade_d1", opencascade)->UseRealTime();
    RegisterBenchmark("grid/simd_one_thread", [](State& state) {
        finish(state, run(state, *make_cpu_evaluator(1)));
    })->UseRealTime();
    RegisterBenchmark("grid/simd_all_threads", [](State& state) {
        finish(state, run(state, *make_cpu_evaluator()));
    })->UseRealTime();
    RegisterBenchmark("grid/compute_with_transfers", [device](State& state) {
        gpu::ComputeEvaluator evaluator(device);
        finish(state, run(state, evaluator));
    })->UseRealTime();
    RegisterBenchmark("grid/compute_kernel", [device](State& state) {
        gpu::ComputeEvaluator evaluator(device);
        finish(state, run(state, evaluator, &evaluator));
    })->UseManualTime();
    RegisterBenchmark("grid/store_only_kernel", [device](State& state) {
        gpu::ComputeEvaluator evaluator(device);
        detail::Access::state_of(evaluator).grid_shader = gpu::Shader::store_only_comp;
        run(state, evaluator, &evaluator);
        state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(samples));
    })->UseManualTime();
}

}  // namespace knotwork::bench
