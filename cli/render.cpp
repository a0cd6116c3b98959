#include <fmt/core.h>

#include "cli/picture.hpp"
#include "knotwork/gpu/canvas.hpp"
#include "knotwork/io.hpp"

namespace knotwork::cli {

ExitCode render(const Arguments& arguments) {
    if (lower_extension(arguments.output) != ".png")
        throw UsageError(fmt::format("'{}' must end in .png", arguments.output));
    protect_inputs(arguments, arguments.output);
    viewer::ViewerOptions options = picture_options(arguments);
    // One frame can afford the memory to be as fine as it was asked to be.
    options.scene.vertex_capacity = 8'000'000;
    const Loaded loaded = load(arguments);
    const View view = make_view(aim(arguments, loaded.model, options.size), options.size, bounds(loaded.model));

    const gpu::Device device(options.device);
    gpu::Canvas canvas(device, options.size, {.antialias = options.antialias});
    gpu::Renderer renderer(device, canvas.target(), options.pipeline);
    const std::vector<FaceFailure> failures = renderer.set_model(loaded.model, options.scene);
    report_failures(loaded, failures);
    canvas.draw(renderer, view, options.style);
    const Image image = canvas.read();
    check_validation();
    write_png(arguments.output, image);

    const gpu::FrameStats stats = renderer.stats();
    if (stats.coarsened)
        fmt::print(stderr,
                   "knotwork: the device's buffers are too small for this pixel error, so the picture is coarser\n");
    fmt::print("{}: {}x{}, {} triangles, {} pipeline on {}\n", arguments.output, image.width, image.height,
               stats.triangles, name_of(renderer.pipeline()), device.info().name);
    return loaded.missing + failures.size() > 0 ? incomplete : done;
}

}  // namespace knotwork::cli
