#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/mesh_report.hpp"
#include "cli/outputs.hpp"
#include "cli/pipeline_cache.hpp"
#include "cli/progress_bar.hpp"
#include "knotwork/bodies.hpp"
#include "knotwork/error.hpp"
#include "knotwork/gpu/device_mesher.hpp"
#include "knotwork/io.hpp"

namespace knotwork::cli {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

void write_sparing_inputs(const Mesh& mesh, const Output& output, const MeshArguments& arguments,
                          const Loaded& loaded) {
    protect_all_read(arguments.input.files, loaded, output.path);
    if (output.format == "obj")
        protect_all_read(arguments.input.files, loaded, fs::path(output.path).replace_extension(".mtl"));
    output.write(mesh);
}

/// Returns how many it wrote.
std::size_t write_bodies(const Mesh& mesh, const Output& output, const MeshArguments& arguments, const Loaded& loaded,
                         FileNames& names) {
    const bool holds_lines = output.format == "obj" || output.format == "glb";
    const bool is_named = output.path == utf8_path(arguments.output.path) || arguments.input.is_batch;
    std::size_t count = 0;
    for (std::size_t i = 0; i < mesh.instances.size(); ++i) {
        const Instance& instance = mesh.instances[i];
        const PartMesh& part = mesh.parts[instance.part];
        if (part.triangles.empty() && (!holds_lines || part.lines.empty())) continue;
        const std::string own = part.name.empty() ? instance.name : part.name;
        const fs::path path = names.take_untrusted(
            output.path.parent_path(), is_named ? output.path.stem().string() + "-" + own : own, output.format);
        write_sparing_inputs(mesh_of_instance(mesh, i), {path, output.format}, arguments, loaded);
        ++count;
    }
    return count;
}

/// With a device, its tessellator makes the triangles.
VerifiedMesh mesh_with_progress(const Loaded& loaded, MeshOptions options, bool verified, const gpu::Device* device,
                                Json& stats) {
    ProgressBar bar("meshing");
    options.progress = [&](double share) { return bar.show(share); };
    try {
        if (device == nullptr)
            return verified ? tessellate_verified(loaded.model, options)
                            : VerifiedMesh{tessellate(loaded.model, options)};
        gpu::DeviceMesh made =
            (verified ? gpu::tessellate_verified_on : gpu::tessellate_on)(*device, loaded.model, options);
        stats.update(Json{{"host_seconds", made.host_seconds},
                          {"device_seconds", made.device_seconds},
                          {"pipeline_seconds", made.pipeline_seconds},
                          {"replanned_faces", made.replanned_faces}});
        return {std::move(made.mesh), std::move(made.verification)};
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("{}: {}", loaded.name, error.what()));
    } catch (const std::bad_alloc&) {
        const bool is_fine = options.tolerance > 0 || options.relative_tolerance > 0 || options.max_edge > 0;
        throw Error(ErrorCode::out_of_memory, fmt::format("{}: there is not enough memory to mesh it{}", loaded.name,
                                                          is_fine ? "; a coarser mesh may need less" : ""));
    }
}

ExitCode run_job(const Job& job, const MeshArguments& arguments, const MeshOptions& options, const gpu::Device* device,
                 FileNames& names, Json& stats) {
    const Stopwatch reading;
    Loaded& loaded = load_for_job(job.input, arguments.input);
    protect_references(loaded, utf8_path(arguments.output.stats));
    const FaceCounts counts(loaded.model);
    if (arguments.output.split || job.output.format == "3mf") find_bodies(loaded.model);
    if (arguments.output.split) loaded.model = with_bodies_apart(std::move(loaded.model));
    stats["read_seconds"] = reading.seconds();
    const Stopwatch meshing;
    const VerifiedMesh made = mesh_with_progress(loaded, options, arguments.verify, device, stats);
    const Mesh& mesh = made.mesh;
    const Verification& found = made.verification;
    stats["mesh_seconds"] = meshing.seconds();
    report_failures(loaded, mesh.failures);
    check_validation();

    std::size_t faces = 0;
    std::size_t curves = 0;
    for (const Instance& instance : loaded.model.instances) {
        faces += mesh.parts[instance.part].faces.size();
        curves += loaded.model.parts[instance.part].curves.size();
    }
    std::size_t folds = 0;
    for (const PartMesh& part : mesh.parts) {
        for (const FaceMesh& face : part.faces) folds += face.folds;
    }
    const std::string extension = "." + job.output.format;
    if (extension != ".obj" && extension != ".glb") {
        if (faces == 0)
            throw Error(
                ErrorCode::unsupported_format,
                fmt::format("{}: it has only curves, which {} cannot hold; use .obj or .glb", loaded.name, extension));
        const bool isocurves = options.isocurves.count_u + options.isocurves.count_v > 0 || options.isocurves.at_knots;
        if (curves > 0 || isocurves)
            warn(fmt::format("{}: {} holds faces only; use .obj or .glb to keep the curves", loaded.name, extension));
    }
    check_not_empty(loaded, mesh);
    report_flaws(loaded, mesh, arguments.verify);
    report_defects(loaded, found);
    const Stopwatch writing;
    std::string written = job.output.name();
    if (arguments.output.split) {
        written = fmt::format("{} files in {}", write_bodies(mesh, job.output, arguments, loaded, names),
                              escaped((job.output.path.parent_path() / ".").lexically_normal().string()));
    } else {
        write_sparing_inputs(mesh, job.output, arguments, loaded);
    }
    stats.update(Json{{"write_seconds", writing.seconds()},
                      {"triangles", mesh.triangle_count()},
                      {"faces", faces},
                      {"faces_in_parts", counts.in_parts},
                      {"faces_in_instances", counts.in_instances},
                      {"faces_failed", mesh.failures.size() + loaded.missing},
                      {"unsound", loaded.unsound},
                      {"tolerance", mesh.tolerance},
                      {"error", std::max(mesh.error, found.sampled_error)},
                      {"mesh_error", mesh.mesh_error},
                      {"model_gap", std::max(mesh.model_gap, found.model_gap)},
                      {"folds", folds}});
    std::string remarks;
    if (mesh.error > mesh.tolerance && mesh.model_gap > 0)
        remarks += fmt::format("; the model has gaps of {:.3g}", mesh.model_gap);
    if (arguments.verify) {
        stats.update(Json{{"verified", found.passed()},
                          {"proved_error", found.proved_error},
                          {"crossings", found.crossings},
                          {"folds", found.folds},
                          {"open_edges", found.open_edges}});
        remarks += found.passed() ? fmt::format("; proved within {:.3g}", found.proved_error) : "; not verified";
    }
    fmt::print(summary_stream(arguments.output), "{}: {} triangles from {} faces, within {:.3g} (tolerance {:.3g}){}\n",
               written, mesh.triangle_count(), faces, stats["error"].get<double>(), mesh.tolerance,
               remarks + counts.remark());
    return loaded.is_whole() && mesh.failures.empty() && found.passed() ? done : incomplete;
}

/// One file's figures, or the sums for several with each under "files". Failures are only among the records.
Json summed(const std::vector<Json>& figures) {
    std::vector<Json> all;
    std::ranges::copy_if(figures, std::back_inserter(all), [](const Json& each) { return !each.is_null(); });
    Json stats = all.empty() ? Json::object() : all.front();
    if (all.size() > 1) {
        stats = {{"backend", stats["backend"]},
                 {"tessellator", stats["tessellator"]},
                 {"device", stats["device"]},
                 {"files", all}};
        for (const Json& each : all) {
            for (const char* key : {"read_seconds", "mesh_seconds", "write_seconds", "host_seconds", "device_seconds",
                                    "pipeline_seconds"}) {
                if (each.contains(key)) stats[key] = stats.value(key, 0.0) + each[key].get<double>();
            }
            for (const char* key :
                 {"triangles", "faces", "faces_in_parts", "faces_in_instances", "faces_failed", "unsound"})
                stats[key] = stats.value(key, 0ULL) + each[key].get<std::uint64_t>();
        }
    }
    return stats;
}

}  // namespace

ExitCode mesh(const MeshArguments& arguments) {
    MeshOptions options{.tolerance = arguments.tolerance,
                        .angle = arguments.angle,
                        .isocurves = parse_isocurves(arguments.isocurves),
                        .max_triangles = static_cast<std::uint64_t>(arguments.max_triangles),
                        .threads = arguments.input.threads,
                        .max_edge = arguments.max_edge,
                        .relative_tolerance = arguments.relative};

    const std::vector<Job> jobs = list_jobs(arguments.input, arguments.output, {"stl", "glb", "ply", "obj", "3mf"});
    // A mesh's samples are scattered and go back to the host. Listing them for a device takes as long as SIMD takes to
    // evaluate them, so no device can be the faster.
    const std::string backend = arguments.backend == "auto" ? "cpu" : arguments.backend;
    const std::unique_ptr<Evaluator> evaluator = make_evaluator(backend, arguments.input.threads, arguments.device);
    options.evaluator = evaluator.get();
    std::optional<gpu::Device> device;
    if (arguments.tessellator == "gpu") device.emplace(device_options(arguments.device));

    std::vector<Json> figures(jobs.size());
    FileNames names;
    const Outcomes outcomes = for_each_input(inputs_of(arguments.input.files), [&](std::size_t j) {
        Json stats{{"file", jobs[j].input},
                   {"backend", backend},
                   {"tessellator", arguments.tessellator},
                   {"device", device ? device->info().name : evaluator->description()}};
        const ExitCode result = run_job(jobs[j], arguments, options, device ? &*device : nullptr, names, stats);
        figures[j] = std::move(stats);
        return result;
    });
    if (!arguments.output.stats.empty()) {
        Json stats = summed(figures);
        stats["inputs"] = outcomes.records(jobs, figures);
        write_json(arguments.output.stats, stats);
    }
    if (device) keep_pipeline_cache(*device);
    return outcomes.worst;
}

}  // namespace knotwork::cli
