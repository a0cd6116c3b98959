#pragma once

#include <optional>

#include "cli/common.hpp"

// CPU beside GPU at evaluating, tessellating and drawing.
namespace knotwork::cli {

/// The best of several runs, in seconds.
struct Times {
    std::optional<double> host{};    ///< What the calling thread spends, without waiting for the device.
    std::optional<double> device{};  ///< Between its timestamps.
    double round_trip = INFINITY;    ///< From the call until the result is ready, where it is going.
};

struct Stage {
    std::string task;
    std::string way;
    Times times;
    std::size_t output = 0;  ///< Points or triangles; 0 for a preparation.
};

/// With no device, only the CPU's are timed.
std::vector<Stage> time_stages(const Batch& batch, const Model& model, const gpu::Device* device);

/// As an SVG file.
std::string chart_of(std::span<const Stage> stages, const std::string& title);

}  // namespace knotwork::cli
