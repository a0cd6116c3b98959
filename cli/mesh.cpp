#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "cli/mesh_report.hpp"
#include "cli/pipeline_cache.hpp"
#include "cli/progress_bar.hpp"
#include "knotwork/error.hpp"
#include "knotwork/gpu/device_mesher.hpp"
#include "knotwork/io.hpp"

namespace knotwork::cli {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

struct Job {
    std::string input;
    fs::path output;
};

std::vector<Job> list_jobs(const Arguments& arguments) {
    const std::vector<std::string> inputs = arguments.files.empty() ? std::vector<std::string>{""} : arguments.files;
    const std::string extension = lower_extension(arguments.output);
    const bool names_a_file = extension == ".stl" || extension == ".glb" || extension == ".ply" || extension == ".obj";
    const bool to_folder = inputs.size() > 1 || !names_a_file;
    if (to_folder && arguments.format.empty()) {
        throw UsageError(inputs.size() > 1
                             ? "with several files, -o names a folder, and --format is needed"
                             : fmt::format("'{}' must end in .stl, .glb, .ply or .obj", arguments.output));
    }
    if (!to_folder && !arguments.format.empty() && extension != "." + arguments.format)
        throw UsageError("--format and -o name different formats");
    std::vector<Job> jobs;
    std::set<std::string> names;
    for (const std::string& input : inputs) {
        // Inputs that would share a name, also on a disk that ignores case, are numbered.
        const std::string stem = input.empty() ? "scene" : fs::path(input).stem().string();
        std::string name = stem;
        for (int number = 2; !names.insert(lower_case(name)).second; ++number)
            name = fmt::format("{}-{}", stem, number);
        const fs::path output =
            to_folder ? fs::path(arguments.output) / (name + "." + arguments.format) : fs::path(arguments.output);
        if (output == arguments.stats) throw UsageError("--stats names a file that a mesh goes to");
        protect_inputs(arguments, output);
        jobs.push_back({input, output});
    }
    protect_inputs(arguments, arguments.stats);

    if (to_folder) fs::create_directories(arguments.output);
    return jobs;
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
        gpu::DeviceMesh made = gpu::tessellate_on(*device, loaded.model, options);
        stats.update(Json{{"host_seconds", made.host_seconds}, {"device_seconds", made.device_seconds}});
        Verification found =
            verified ? verify(loaded.model, made.mesh, {options.threads, options.progress}) : Verification{};
        return {std::move(made.mesh), std::move(found)};
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("{}: {}", loaded.name, error.what()));
    }
}

ExitCode run_job(const Job& job, const Arguments& arguments, const MeshOptions& options, const gpu::Device* device,
                 Json& stats) {
    const Stopwatch reading;
    const Loaded loaded = load(job.input, arguments);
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
    const std::string extension = lower_extension(job.output);
    if (extension == ".stl" || extension == ".ply") {
        if (faces == 0)
            throw Error(
                ErrorCode::unsupported_format,
                fmt::format("{}: it has only curves, which {} cannot hold; use .obj or .glb", loaded.name, extension));
        const bool isocurves = options.isocurves.count_u + options.isocurves.count_v > 0 || options.isocurves.at_knots;
        if (curves > 0 || isocurves)
            fmt::print(stderr, "knotwork: {}: {} holds faces only; use .obj or .glb to keep the curves\n", loaded.name,
                       extension);
    }
    check_not_empty(loaded, mesh);
    report_flaws(loaded, mesh, arguments.verify, device != nullptr);
    report_defects(loaded, found);
    const Stopwatch writing;
    write_mesh(job.output, mesh);
    stats.update(Json{{"write_seconds", writing.seconds()},
                      {"triangles", mesh.triangle_count()},
                      {"faces", faces},
                      {"faces_failed", mesh.failures.size() + loaded.missing},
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
    fmt::print("{}: {} triangles from {} faces, within {:.3g} (tolerance {:.3g}){}\n", job.output.string(),
               mesh.triangle_count(), faces, stats["error"].get<double>(), mesh.tolerance, remarks);
    return loaded.missing + mesh.failures.size() > 0 || !found.passed() ? incomplete : done;
}

/// One file's figures, or the sums for several with each under "files".
void write_stats(const std::string& path, const std::vector<Json>& all) {
    Json stats = all.front();
    if (all.size() > 1) {
        stats = {{"backend", stats["backend"]},
                 {"tessellator", stats["tessellator"]},
                 {"device", stats["device"]},
                 {"files", all}};
        for (const Json& each : all) {
            for (const char* key :
                 {"read_seconds", "mesh_seconds", "write_seconds", "host_seconds", "device_seconds"}) {
                if (each.contains(key)) stats[key] = stats.value(key, 0.0) + each[key].get<double>();
            }
            for (const char* key : {"triangles", "faces", "faces_failed"})
                stats[key] = stats.value(key, 0ULL) + each[key].get<std::uint64_t>();
        }
    }
    if (!write_whole(path, stats.dump(2, ' ', false, Json::error_handler_t::replace) + '\n')) {
        throw Error(ErrorCode::file_access, fmt::format("{}: it could not be written", path));
    }
}

}  // namespace

ExitCode mesh(const Arguments& arguments) {
    MeshOptions options{.tolerance = arguments.tolerance,
                        .angle = arguments.angle,
                        .isocurves = parse_isocurves(arguments.isocurves),
                        .max_triangles = static_cast<std::uint64_t>(arguments.max_triangles),
                        .threads = arguments.threads,
                        .max_edge = arguments.max_edge,
                        .relative_tolerance = arguments.relative};
    if (arguments.tessellator == "gpu" && arguments.max_edge > 0)
        throw UsageError("--max-edge needs --tessellator cpu");
    const std::vector<Job> jobs = list_jobs(arguments);
    // A mesh's samples are scattered and go back to the host. Listing them for a device takes as long as SIMD takes to
    // evaluate them, so no device can be the faster.
    const std::string backend = arguments.backend == "auto" ? "cpu" : arguments.backend;
    const std::unique_ptr<Evaluator> evaluator = make_evaluator(backend, arguments);
    options.evaluator = evaluator.get();
    std::optional<gpu::Device> device;
    if (arguments.tessellator == "gpu") device.emplace(device_options(arguments));

    ExitCode worst = done;
    std::vector<Json> all;
    for (const Job& job : jobs) {
        try {
            Json stats{{"file", job.input},
                       {"backend", backend},
                       {"tessellator", arguments.tessellator},
                       {"device", device ? device->info().name : evaluator->description()}};
            if (run_job(job, arguments, options, device ? &*device : nullptr, stats) == incomplete && worst == done)
                worst = incomplete;
            all.push_back(std::move(stats));
        } catch (const Error& error) {
            if (error.code() == ErrorCode::cancelled) throw;
            fmt::print(stderr, "knotwork: {}\n", error.what());
            worst = failed;
        } catch (const std::bad_alloc&) {
            fmt::print(stderr, "knotwork: {}: there is not enough memory; a wider --tolerance needs less\n", job.input);
            worst = failed;
        }
    }
    if (!arguments.stats.empty() && !all.empty()) write_stats(arguments.stats, all);
    if (device) keep_pipeline_cache(*device);
    return worst;
}

}  // namespace knotwork::cli
