#include <fmt/core.h>

#include <algorithm>

#include "cli/picture.hpp"

namespace knotwork::cli {
namespace {

Loaded load_all(const Arguments& arguments) {
    Loaded all = load(arguments);
    for (std::size_t i = 1; i < arguments.files.size(); ++i) {
        Loaded next = load(arguments.files[i]);
        for (Instance& instance : next.model.instances) {
            instance.part += static_cast<std::uint32_t>(all.model.parts.size());
            all.model.instances.push_back(std::move(instance));
        }
        std::move(next.model.parts.begin(), next.model.parts.end(), std::back_inserter(all.model.parts));
        all.name += ", " + next.name;
        all.missing += next.missing;
    }
    return all;
}

void print_times(viewer::ViewerResult result) {
    std::vector<double>& times = result.frame_seconds;
    const double first = times.front();
    const std::size_t count = times.size();
    // The first frame also builds the driver's shaders.
    if (count > 1) times.erase(times.begin());
    std::sort(times.begin(), times.end());
    const double median = times[times.size() / 2];
    fmt::print("{} frames, {} pipeline on {}\n", count, name_of(result.pipeline), result.device);
    fmt::print(
        "first {:.1f} ms, then median {:.1f} ms ({:.1f} frames a second), fastest {:.1f} ms, slowest {:.1f} ms; {} "
        "triangles\n",
        1e3 * first, 1e3 * median, 1 / median, 1e3 * times.front(), 1e3 * times.back(), result.last_frame.triangles);
}

}  // namespace

ExitCode view(const Arguments& arguments) {
    viewer::ViewerOptions options = picture_options(arguments);
    const Loaded loaded = load_all(arguments);
    options.title = "Knotwork - " + loaded.name;
    options.camera = aim(arguments, loaded.model, options.size);
    options.frames = arguments.frames;
    if (options.frames == 0) fmt::print(stderr, "{}\n", viewer::controls());
    const viewer::ViewerResult result = viewer::run(loaded.model, options);
    report_failures(loaded, result.failures);
    check_validation();
    if (!result.frame_seconds.empty()) print_times(result);
    return loaded.missing + result.failures.size() > 0 ? incomplete : done;
}

}  // namespace knotwork::cli
