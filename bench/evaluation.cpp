// Positions and normals of a rational surface with 32 x 32 control points and uneven knots: on a 1024 x 1024 grid, at
// scattered parameters, and cut into many small patches. The number in a name is the degree, or the small patches'
// side.
#include <benchmark/benchmark.h>
#include <sisl.h>

#include <GeomAdaptor_Surface.hxx>
#include <Geom_BSplineSurface.hxx>
#include <chrono>
#include <random>

#include "bench/benchmarks.hpp"
#include "cli/bench/surface.hpp"
#include "gpu/evaluate/evaluator_state.hpp"
#include "knotwork/edit.hpp"
#include "knotwork/gpu/device_batch.hpp"

namespace knotwork::bench {
namespace {

using benchmark::State;

constexpr int side = 1024;

struct Work {
    Work(const State& state, bool scattered)
        : surface(cli::bench_surface(static_cast<int>(state.range()))), is_grid(!scattered) {
        std::mt19937 random(1);
        for (int n = 0; n < (scattered ? side * side / 4 : side * side); ++n) {
            places.push_back(scattered ? glm::dvec2{random(), random()} * 0x1p-32
                                       : glm::dvec2(lines[n % side], lines[n / side]));
        }
        positions.resize(places.size());
        normals.resize(places.size());
    }

    /// Reports the rate, and fails a contender that computed something else.
    void finish(State& state) const {
        state.SetItemsProcessed(state.iterations() * std::ssize(places));
        const std::size_t n = places.size() * 5 / 7;
        const glm::dvec2 at = places[n];
        if (glm::distance(glm::dvec3(positions[n]), surface.point(at.x, at.y)) > 1e-4 ||
            (!normals.empty() &&
             glm::distance(glm::normalize(glm::dvec3(normals[n])), surface.normal(at.x, at.y)) > 1e-3)) {
            state.SkipWithError("the result is wrong");
        }
    }

    Surface surface;
    bool is_grid;
    std::vector<double> lines = linspace({}, side);
    std::vector<glm::dvec2> places;
    std::vector<glm::vec3> positions;
    std::vector<glm::vec3> normals;
};

/// First derivatives are the least that SISL can be asked for and still give normals.
void sisl(State& state, bool scattered, bool with_normals) {
    Work work(state, scattered);
    const Surface& surface = work.surface;
    std::vector<double> knots(surface.knots_u().values().begin(), surface.knots_u().values().end());
    std::vector<glm::dvec4> net;
    for (std::size_t i = 0; i < surface.points().size(); ++i)
        net.push_back(surface.weights()[i] * glm::dvec4(surface.points()[i], 1));
    const int count = static_cast<int>(surface.knots_u().count());
    const int order = surface.knots_u().degree() + 1;
    SISLSurf* peer = newSurf(count, count, order, order, knots.data(), knots.data(), &net[0].x, 2, 3, 1);
    std::vector<glm::dvec3> jets(3 * work.places.size());
    std::vector<glm::dvec3> normals(work.places.size());
    int status = 0;
    glm::ivec2 spans(0);
    while (state.KeepRunning()) {
        if (work.is_grid)
            s1506(peer, with_normals ? 1 : 0, side, work.lines.data(), side, work.lines.data(), &jets[0].x,
                  &normals[0].x, &status);
        for (std::size_t n = 0; scattered && n < normals.size(); ++n)
            s1421(peer, 1, &work.places[n].x, &spans.x, &spans.y, &jets[3 * n].x, &normals[n].x, &status);
    }
    freeSurf(peer);
    for (std::size_t n = 0; n < normals.size(); ++n) {
        work.positions[n] = jets[with_normals ? 3 * n : n];
        work.normals[n] = normals[n];
    }
    if (!with_normals) work.normals.clear();
    work.finish(state);
}

Handle(Geom_BSplineSurface) to_opencascade(const Surface& surface) {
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
    return new Geom_BSplineSurface(poles, weights, knots, knots, repeats, repeats, surface.knots_u().degree(),
                                   surface.knots_u().degree());
}

/// The adaptor keeps the last span, which helps on a grid and hinders at scattered parameters.
void opencascade(State& state, bool scattered) {
    Work work(state, scattered);
    const Handle(Geom_BSplineSurface) peer = to_opencascade(work.surface);
    const GeomAdaptor_Surface adaptor(peer);
    while (state.KeepRunning()) {
        for (std::size_t n = 0; n < work.places.size(); ++n) {
            gp_Pnt point;
            gp_Vec du;
            gp_Vec dv;
            scattered ? peer->D1(work.places[n].x, work.places[n].y, point, du, dv)
                      : adaptor.D1(work.places[n].x, work.places[n].y, point, du, dv);
            const gp_Vec normal = du.Crossed(dv).Normalized();
            work.positions[n] = {point.X(), point.Y(), point.Z()};
            work.normals[n] = {normal.X(), normal.Y(), normal.Z()};
        }
    }
    work.finish(state);
}

/// What Knotwork does once for a surface and its parameters, and the peers do as they go.
void preparation(State& state, bool scattered) {
    const Work work(state, scattered);
    while (state.KeepRunning()) {
        Batch batch;
        scattered ? batch.add_points(work.surface, work.places) : batch.add_grid(work.surface, work.lines, work.lines);
        benchmark::DoNotOptimize(batch);
    }
}

/// With `kernel_of`, only the time in shaders counts.
void run(State& state, Evaluator& evaluator, const Batch& batch, const Outputs& outputs,
         const gpu::ComputeEvaluator* kernel_of) {
    evaluator.evaluate(batch, outputs);
    while (state.KeepRunning()) {
        evaluator.evaluate(batch, outputs);
        if (kernel_of != nullptr) state.SetIterationTime(kernel_of->kernel_seconds());
    }
    state.SetLabel(evaluator.description());
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(batch.size()));
}

Work ours(State& state, Evaluator& evaluator, bool scattered, const gpu::ComputeEvaluator* kernel_of = nullptr) {
    Work work(state, scattered);
    Batch batch;
    scattered ? batch.add_points(work.surface, work.places) : batch.add_grid(work.surface, work.lines, work.lines);
    run(state, evaluator, batch, {work.positions, work.normals}, kernel_of);
    return work;
}

/// Scattered parameters that are already in a buffer. Only the host's time to record counts.
void recording(State& state, const gpu::Device& device) {
    constexpr std::uint32_t count = side * side;
    const gpu::Context& context = *gpu::Context::of(device);
    const gpu::Buffer parameters(context, count * sizeof(glm::vec2), gpu::Memory::upload);
    const gpu::Buffer samples(context, count * sizeof(glm::mat2x3), gpu::Memory::device);
    std::mt19937 random(1);
    std::generate_n(reinterpret_cast<float*>(parameters.mapped()), 2 * count,
                    [&] { return 0x1p-32F * static_cast<float>(random()); });
    const PreparedSurface surface(cli::bench_surface());
    gpu::ComputeEvaluator evaluator(device);
    gpu::Submitter submitter(context);
    while (state.KeepRunning()) {
        std::optional<gpu::DeviceBatch> batch;
        submitter.run([&](VkCommandBuffer commands) {
            const auto start = std::chrono::steady_clock::now();
            batch.emplace(evaluator).add_points(surface, {*parameters, count});
            batch->record(commands, batch->add_target({*samples}));
            state.SetIterationTime(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        });
    }
}

/// 10,000 Bézier patches, each on a grid with `state.range()` samples a side.
void small_patches(State& state, const gpu::Device& device, bool kernel_only) {
    const Surface source = cli::bench_surface(3, 4);
    const std::vector<double> lines = linspace({}, state.range());
    Batch batch;
    for (int n = 0; n < 10'000; ++n) batch.add_grid(with_point(source, 5, {1, 1, 1e-4 * n}), lines, lines);
    std::vector<glm::vec3> positions(batch.size());
    std::vector<glm::vec3> normals(batch.size());
    gpu::ComputeEvaluator evaluator(device);
    run(state, evaluator, batch, {positions, normals}, kernel_only ? &evaluator : nullptr);
}

}  // namespace

void register_evaluation(const gpu::Device& device) {
    for (const bool scattered : {false, true}) {
        const auto add = [&](const char* name, auto work, bool every_degree = false) {
            auto* added = benchmark::RegisterBenchmark(
                ((scattered ? "scattered/" : "grid/") + std::string(name)).c_str(), work, scattered);
            for (const int degree : every_degree && !scattered ? std::vector{3, 2, 5, 9} : std::vector{3})
                added->Arg(degree);
            return added;
        };
        add("preparation", preparation)->UseRealTime();
        add(
            "sisl", [](State& state, bool kind) { sisl(state, kind, true); }, true)
            ->UseRealTime();
        add("opencascade", opencascade)->UseRealTime();
        add(
            "simd_one_thread", [](State& state, bool kind) { ours(state, *make_cpu_evaluator(1), kind).finish(state); },
            true)
            ->UseRealTime();
        add("simd_two_threads", [](State& state, bool kind) {
            ours(state, *make_cpu_evaluator(2), kind).finish(state);
        })->UseRealTime();
        add("compute_with_transfers", [device](State& state, bool kind) {
            gpu::ComputeEvaluator evaluator(device);
            ours(state, evaluator, kind).finish(state);
        })->UseRealTime();
        add("compute_kernel", [device](State& state, bool kind) {
            gpu::ComputeEvaluator evaluator(device);
            ours(state, evaluator, kind, &evaluator).finish(state);
        })->UseManualTime();
        if (scattered) continue;
        add("memset", [](State& state, bool kind) {
            Work work(state, kind);
            while (state.KeepRunning()) {
                for (std::vector<glm::vec3>* output : {&work.positions, &work.normals})
                    std::memset(&output->front().x, 1, std::span(*output).size_bytes());
                benchmark::ClobberMemory();
            }
            state.SetItemsProcessed(state.iterations() * std::ssize(work.places));
        })->UseRealTime();
        add("store_only_kernel", [device](State& state, bool kind) {
            gpu::ComputeEvaluator evaluator(device);
            detail::Access::state_of(evaluator).grid_shader = gpu::Shader::store_only_comp;
            ours(state, evaluator, kind, &evaluator);
        })->UseManualTime();
    }
    benchmark::RegisterBenchmark("in_buffer/host_uploads_and_records", recording, device)
        ->Iterations(20)
        ->UseManualTime();
    benchmark::RegisterBenchmark("positions/sisl", sisl, false, false)->Arg(3)->UseRealTime();
    benchmark::RegisterBenchmark("positions/simd_one_thread",
                                 [](State& state) {
                                     Work work(state, false);
                                     work.normals.clear();
                                     Batch batch;
                                     batch.add_grid(work.surface, work.lines, work.lines);
                                     run(state, *make_cpu_evaluator(1), batch, {work.positions}, nullptr);
                                     work.finish(state);
                                 })
        ->Arg(3)
        ->UseRealTime();
    benchmark::RegisterBenchmark("small_patches/compute_kernel", small_patches, device, true)
        ->Arg(10)
        ->Arg(16)
        ->UseManualTime();
    benchmark::RegisterBenchmark("small_patches/compute_with_transfers", small_patches, device, false)
        ->Arg(10)
        ->Arg(16)
        ->UseRealTime();
}

}  // namespace knotwork::bench
