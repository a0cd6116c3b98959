// knotwork_bench [Google Benchmark's flags] [FILE...]
// Files are read, meshed and drawn. KNOTWORK_DEVICE selects a device.
#include <benchmark/benchmark.h>

#include <cstdio>
#include <cstdlib>

#include "bench/benchmarks.hpp"

int main(int count, char** words) {
    using namespace knotwork;
    benchmark::Initialize(&count, words);
    try {
        const char* wanted = std::getenv("KNOTWORK_DEVICE");
        const gpu::Device device(gpu::DeviceOptions{.select = wanted == nullptr ? "" : wanted});
        benchmark::AddCustomContext("device", device.info().name);
        benchmark::SetDefaultTimeUnit(benchmark::kMillisecond);
        bench::register_evaluation(device);
        bench::register_meshing({words + 1, words + count});
        bench::register_crowds();
        bench::register_reading({words + 1, words + count});
        bench::register_queries({words + 1, words + count});
        bench::register_drawing(device, {words + 1, words + count});
        bench::register_assemblies(device, {words + 1, words + count});
        benchmark::RunSpecifiedBenchmarks();
        benchmark::ClearRegisteredBenchmarks();
    } catch (const std::exception& error) {
        std::fprintf(stderr, "knotwork_bench: %s\n", error.what());
        return 1;
    }
    return 0;
}
