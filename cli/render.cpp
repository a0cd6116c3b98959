#include <fmt/format.h>

#include <future>
#include <nlohmann/json.hpp>

#include "cli/outputs.hpp"
#include "cli/picture.hpp"
#include "cli/pipeline_cache.hpp"
#include "knotwork/error.hpp"
#include "knotwork/gpu/canvas.hpp"
#include "knotwork/io.hpp"
#include "viewer/inspect/analysis.hpp"

namespace knotwork::cli {

namespace {

/// A picture can afford the memory to be as fine as it was asked to be. It takes only what it needs of this.
constexpr std::uint64_t picture_budget = std::uint64_t{1} << 30U;

/// Each frame is waited for.
gpu::RenderTarget target_of(const gpu::Canvas& canvas) {
    gpu::RenderTarget target = canvas.target();
    target.frames_in_flight = 1;
    return target;
}

/// All that needs no model, and so can be made while the file is read.
struct Studio {
    Studio(const viewer::ViewerOptions& options, const Colour& background)
        : device(options.device),
          canvas(device, options.size, {options.antialias, background}),
          renderer(device, target_of(canvas), {options.pipeline}) {
        renderer.build_pipelines(options.style);
    }

    gpu::Device device;
    gpu::Canvas canvas;
    gpu::Renderer renderer;
};

void explode(Model& model, double share) {
    const std::vector<glm::dvec3> offsets =
        viewer::offsets_from_middle(model, [&](std::size_t p) { return bounds(model.parts[p]); });
    for (std::size_t i = 0; i < offsets.size(); ++i)
        model.instances[i].transform[3] += glm::dvec4(share * offsets[i], 0);
}

/// Draws the view as often as was asked, and again for as long as the buffers grow. Returns the last frame's figures.
nlohmann::ordered_json draw_frames(Studio& studio, const View& view, const gpu::Style& style, int frames) {
    auto& [device, canvas, renderer] = studio;
    double frame_seconds = 0;
    for (int frame = 0; frame < frames || renderer.stats().will_refine; ++frame) {
        const Stopwatch drawing;
        canvas.draw(renderer, view, style);
        frame_seconds = drawing.seconds();
    }
    const gpu::FrameStats stats = renderer.stats();
    return {{"device", device.info().name},
            {"pipeline", name_of(renderer.pipeline())},
            {"triangles", stats.triangles_in_all_passes},
            {"line_segments", stats.line_segments},
            {"tessellated_vertices", stats.tessellated_vertices},
            {"hidden_cells", stats.hidden_cells},
            {"coarsened", stats.coarsened},
            {"device_bytes", renderer.memory()},
            {"host_seconds", stats.host_seconds},
            {"frame_seconds", frame_seconds}};
}

ExitCode draw_picture(const Job& job, const RenderArguments& arguments, viewer::ViewerOptions options,
                      const std::function<Studio&()>& studio, nlohmann::ordered_json& figures) {
    Loaded& loaded = load_for_job(job.input, arguments.input);
    protect_references(loaded, job.output.path);
    protect_references(loaded, utf8_path(arguments.output.stats));
    if (arguments.picture.explode > 0) explode(loaded.model, arguments.picture.explode);
    const std::vector<glm::dvec3> outline = extreme_points(loaded.model);
    Box box;
    for (const glm::dvec3& point : outline) box.add(point);
    if (box.diagonal() == 0)
        throw Error(ErrorCode::bad_topology, loaded.name + ": nothing in it has any area or length");
    const View view = make_view(aim(arguments.picture.camera, outline, options.size), options.size, box);
    const bool shows_curvature =
        options.style.shading == gpu::Shading::gaussian || options.style.shading == gpu::Shading::mean;
    const float range = shows_curvature && options.automatic_range
                            ? viewer::curvature_range(loaded.model, options.style.shading)
                            : options.style.curvature_range;
    gpu::PreparedModel prepared(loaded.model, options.scene);
    std::vector<Warning> folds;
    for (const FaceFailure& each : prepared.folded_faces())
        folds.push_back(
            {"faces with folded cells", face_name(loaded.model.parts[each.part], each.face) + ": " + each.reason});
    print_warnings(loaded, folds);

    auto& [device, canvas, renderer] = studio();
    const std::vector<FaceFailure> failures = renderer.set_model(std::move(prepared));
    report_failures(loaded, failures);
    options.style.curvature_range = range;
    figures = draw_frames(studio(), view, options.style, arguments.frames);
    const Image image = canvas.read();
    check_validation();
    job.output.write(image);

    const gpu::FrameStats stats = renderer.stats();
    if (stats.coarsened) warn("the device's buffers are too small for this pixel error, so the picture is coarser");
    if (stats.past_precision) warn("the view is closer than float32 holds, so the picture may miss the pixel error");
    fmt::print(summary_stream(arguments.output), "{}: {}x{}, {} triangles, {} pipeline on {}\n", job.output.name(),
               image.width, image.height, stats.triangles, name_of(renderer.pipeline()), device.info().name);
    if (shows_curvature)
        fmt::print(summary_stream(arguments.output), "curvature: blue is {:.3g}, white is 0, red is {:.3g}\n", -range,
                   range);
    return loaded.is_whole() && failures.empty() ? done : incomplete;
}

}  // namespace

ExitCode render(const RenderArguments& arguments) {
    viewer::ViewerOptions options = picture_options(arguments.picture);
    const std::vector<Job> jobs = list_jobs(arguments.input, arguments.output, {"png"});

    options.scene.memory_budget = picture_budget;
    // Only that pipeline keeps its vertices from one frame to the next.
    if (arguments.frames > 1 && options.pipeline == gpu::Pipeline::automatic) options.pipeline = gpu::Pipeline::compute;
    const Colour background = arguments.picture.background == "transparent"
                                  ? Colour(0)
                                  : viewer::background_colour(options.light.value_or(false));
    std::optional<Studio> studio;
    const std::shared_future<Studio&> starting =
        std::async(std::launch::async, [&]() -> Studio& { return studio.emplace(options, background); });
    std::vector<nlohmann::ordered_json> figures(jobs.size());
    const Outcomes outcomes = for_each_input(inputs_of(arguments.input.files), [&](std::size_t j) {
        return draw_picture(
            jobs[j], arguments, options, [&]() -> Studio& { return starting.get(); }, figures[j]);
    });
    if (!arguments.output.stats.empty()) {
        nlohmann::ordered_json stats =
            jobs.size() == 1 && outcomes.worst != failed ? figures[0] : nlohmann::ordered_json::object();
        stats["inputs"] = outcomes.records(jobs, figures);
        write_json(arguments.output.stats, stats);
    }
    starting.wait();
    if (studio) keep_pipeline_cache(studio->device);
    return outcomes.worst;
}

}  // namespace knotwork::cli
