#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>

#include "cli/outputs.hpp"
#include "cli/platform.hpp"
#include "viewer/viewer.hpp"

namespace knotwork::cli {
namespace {

CLI::Validator within(double above, double up_to) {
    const std::string rule =
        std::isinf(up_to) ? fmt::format("above {}", above) : fmt::format("above {} and at most {}", above, up_to);
    return {[=](const std::string& text) {
                const double value = std::strtod(text.c_str(), nullptr);
                return value > above && value <= up_to && std::isfinite(value)
                           ? ""
                           : fmt::format("'{}' is not a number {}", text, rule);
            },
            ""};
}

CLI::Validator positive() {
    return within(0, INFINITY);
}

/// Returns the option for the files, which takes any number.
CLI::Option* add_input(CLI::App& command, InputArguments& a) {
    CLI::Option* files = command.add_option(
        "FILE", a.files, "STEP, IGES, .brep, free-form OBJ, geomdl JSON or Bézier patches; or a folder of them");
    command.add_flag("--hidden", a.hidden, "Include what the file marks invisible or blanked");
    command.add_flag("--verbose", a.verbose, "List every warning and note, not one line for each kind");
    command
        .add_option("--encoding", a.encoding, "The character set of names that are not UTF-8, such as gbk or shift_jis")
        ->capture_default_str();
    command.add_flag("--no-references", a.no_references, "Do not open the files that an assembly refers to");
    command.add_option("--reference-folder", a.reference_folder, "Open only those that are within this folder")
        ->check(CLI::ExistingDirectory);
    return files;
}

void add_device(CLI::App& command, DeviceArguments& a) {
    command.add_option("--device", a.select, "An index or part of a name from 'knotwork devices'");
    command.add_flag("--validate", a.validate, "Run under Vulkan's validation layers, and fail on any message");
}

void add_backend(CLI::App& command, std::string& backend) {
    command.add_option("--backend", backend, "What evaluates the samples")
        ->check(CLI::IsMember({"auto", "reference", "cpu", "gpu"}))
        ->capture_default_str();
}

void add_output(CLI::App& command, OutputArguments& a, const std::string& what,
                const std::vector<std::string>& formats) {
    command.add_option("-o,--output", a.path, what + "; a folder; or - for standard output")->required();
    command.add_option("--format", a.format, "For a folder or standard output")->check(CLI::IsMember(formats));
}

void add_only(CLI::App& command, InputArguments& a) {
    command.add_option("--only", a.only, "Take only the assemblies, parts or bodies with this name; may be repeated")
        ->allow_extra_args(false);
}

/// 'help' or 'help COMMAND' prints that help, and any other word that is no command is wrong usage.
bool answers_for_help(const CLI::App& app, std::span<char* const> words) {
    if (words.empty() || words[0][0] == '-') return false;
    const bool asks = std::string_view(words[0]) == "help";
    if (asks && (words.size() == 1 || std::string_view(words[1]) == "help")) {
        fmt::print("{}", app.help());
        return true;
    }
    const std::string typed = words[asks ? 1 : 0];
    std::vector<std::string> names{"help"};
    for (const CLI::App* command : app.get_subcommands({})) {
        if (command->get_name() == typed && asks) fmt::print("{}", command->help("knotwork"));
        if (command->get_name() == typed) return asks;
        names.push_back(command->get_name());
    }
    std::error_code ignored;
    const std::string nearest =
        std::filesystem::is_regular_file(utf8_path(typed), ignored) ? "view " + typed : nearest_word(typed, names);
    throw UsageError(fmt::format("'{}' is not a command; {}", typed,
                                 nearest.empty() ? "'knotwork help' lists them" : "did you mean '" + nearest + "'?"));
}

void add_isocurves(CLI::App& command, std::string& isocurves) {
    command.add_option("--isocurves", isocurves, "NxM curves of constant u and v on each face, or 'knots'");
}

void add_picture(CLI::App& command, PictureArguments& a) {
    command.add_option("--size", a.size, "WxH, in pixels")->capture_default_str();
    CLI::Option* view = command.add_option("--view", a.camera.view, "Show everything from this side")
                            ->check(CLI::IsMember({"front", "back", "left", "right", "top", "bottom", "iso"}));
    command.add_option("--eye", a.camera.eye, "X,Y,Z in model units (default: a three-quarter view of everything)")
        ->excludes(view);
    command.add_option("--target", a.camera.target, "X,Y,Z (default: the model's middle)");
    command.add_option("--up", a.camera.up, "X,Y,Z (default: 0,0,1)");
    command.add_option("--fov", a.camera.fov, "The vertical field of view, in degrees")
        ->check(within(0, 179))
        ->capture_default_str();
    command.add_flag("--orthographic", a.camera.orthographic, "No perspective");
    command.add_option("--pipeline", a.pipeline, "What refines the faces")
        ->check(CLI::IsMember({"auto", "tessellation", "compute"}))
        ->capture_default_str();
    command.add_option("--pixel-error", a.pixel_error, "The greatest distance on screen from the exact model")
        ->check(positive())
        ->capture_default_str();
    command
        .add_option("--shading", a.shading,
                    "'facing' shows fronts white and backs red; 'gaussian' and 'mean' show curvature")
        ->check(CLI::IsMember({"lit", "wireframe", "facing", "zebra", "gaussian", "mean", "level"}))
        ->capture_default_str();
    command
        .add_option("--curvature-range", a.curvature_range,
                    "The curvature that is fully red (default: to suit the model)")
        ->check(positive());
    command
        .add_option("--section", a.sections, "A,B,C,D: cut away where Ax + By + Cz + D is positive; up to three times")
        ->allow_extra_args(false);
    command.add_flag("--no-caps", a.no_caps, "Leave the section of each solid open");
    command.add_flag("--opaque", a.opaque, "Draw transparent faces as opaque");
    command.add_flag("--occlusion", a.occlusion, "Darken corners and gaps");
    command.add_flag("--no-occlusion-culling", a.no_occlusion_culling, "Draw what is hidden too, for comparing");
    command.add_flag("--silhouettes", a.silhouettes, "Draw lines where curved faces turn away");
    command.add_option("--tangent-edges", a.tangent_edges, "Those between faces that meet smoothly (default: shown)")
        ->check(CLI::IsMember({"shown", "dim", "hidden"}));
    command.add_option("--background", a.background, "'transparent' is for render (default: dark)")
        ->check(CLI::IsMember({"dark", "light", "transparent"}));
    command.add_option("--explode", a.explode, "Move each instance out from the middle by this share of its distance")
        ->check(within(-1e-300, 100));
    add_isocurves(command, a.isocurves);
    command.add_flag("--control-net", a.control_net, "Show control points and the lines between them");
    command.add_flag("--no-edges", a.no_edges, "Leave out the model's edges");
    command.add_flag("--no-antialias", a.no_antialias, "One sample a pixel, which is quicker on a software driver");
    command.add_option("--line-width", a.line_width, "In pixels")->check(within(0, 100))->capture_default_str();
    add_device(command, a.device);
}

void add_options(CLI::App& command, FitArguments& a) {
    command.add_option("POINTS", a.points, "Rows of x y or x y z: CSV, columns, or an airfoil file")->required();
    add_output(command, a.output, "A .step, .obj (free-form) or .json (geomdl) file", {"step", "obj", "json"});
    command.add_option("--method", a.method, "How to pass through the points")
        ->check(
            CLI::IsMember({"global", "cubic", "hermite", "bessel", "akima", "linear", "polynomial", "trigonometric"}))
        ->capture_default_str();
    command.add_option("--degree", a.degree, "For 'global', 1 to 32; for 'hermite', 3 or 5")
        ->check(within(0, 32))
        ->capture_default_str();
    command.add_option("--parameters", a.parameters, "How far the parameter moves between points")
        ->check(CLI::IsMember({"uniform", "chord", "centripetal", "foley"}))
        ->capture_default_str();
    command.add_option("--ends", a.ends, "For 'cubic'")
        ->check(CLI::IsMember({"not-a-knot", "natural", "clamped", "bessel", "quadratic"}))
        ->capture_default_str();
    command.add_flag("--closed", a.closed, "Come back smoothly to the first point");
    command.add_option("--grid", a.grid, "NxM: a surface through M rows of N points; u runs along a row");
    command.add_option("--columns", a.columns, "Those of x,y or x,y,z, by heading or by number from 1")
        ->delimiter(',')
        ->allow_extra_args(false);
    command
        .add_option("--tangents", a.tangent_columns, "The columns of first derivatives, for 'hermite' or clamped ends")
        ->delimiter(',')
        ->allow_extra_args(false);
    command.add_option("--parameter-column", a.parameter_column,
                       "Take parameters from this column, scaled to run from 0 to 1");
    command.add_option("--start-tangent", a.start_tangent,
                       "X,Y[,Z] for clamped ends (default: the first chord's slope)");
    command.add_option("--end-tangent", a.end_tangent, "The same for the other end");
    command.add_option("--tolerance", a.tolerance, "For 'trigonometric' (default: 1e-6 of the points' diagonal)")
        ->check(positive());
}

void add_options(CLI::App& command, ViewArguments& a) {
    add_input(command, a.input);
    add_picture(command, a.picture);
    command.add_option("--frames", a.frames, "Draw this many frames while orbiting, print their times, and exit")
        ->check(positive());
    command.add_flag("--no-panel", a.no_panel, "Start with the side panel hidden");
    command.add_option("--ui-scale", a.ui_scale, "The size of text and panels (default: the screen's)")
        ->check(within(0.4, 5));
    command.add_flag("--log-frames", a.log_frames, "Print a line for each frame that is drawn");
    command.footer(viewer::controls());
}

void add_options(CLI::App& command, RenderArguments& a) {
    add_input(command, a.input);
    add_output(command, a.output, "A .png file", {"png"});
    add_only(command, a.input);
    add_picture(command, a.picture);
    command.add_option("--frames", a.frames, "Draw the view this many times, and write the last")->check(positive());
    command.add_option("--stats", a.output.stats, "Write the last frame's counts and times to this JSON file");
}

void add_options(CLI::App& command, MeshArguments& a) {
    add_input(command, a.input);
    add_output(command, a.output, "A .stl, .3mf, .glb, .ply or .obj file", {"stl", "glb", "ply", "obj", "3mf"});
    command.add_flag("--split", a.output.split, "Write a file for each body");
    add_only(command, a.input);
    command
        .add_option("--tolerance", a.tolerance, "The greatest distance from the model (default: 5e-4 of its diagonal)")
        ->check(positive());
    command.add_option("--relative", a.relative, "A tolerance for each part, as a share of its own diagonal")
        ->check(within(0, 1));
    command.add_option("--max-edge", a.max_edge, "The longest that an edge may be, in model units")->check(positive());
    command.add_flag("--verify", a.verify,
                     "Prove the tolerance and look for crossing triangles; refine until both hold");
    command.add_option("--angle", a.angle, "The most that a curve or normal turns along one edge, in degrees")
        ->check(within(0, 180))
        ->capture_default_str();
    add_isocurves(command, a.isocurves);
    command.add_option("--max-triangles", a.max_triangles, "Refuse a job that needs more")
        ->check(within(0, 1e18))
        ->capture_default_str();
    command.add_option("--stats", a.output.stats, "Write times and counts to this JSON file");
    command.add_option("--threads", a.input.threads, "The most threads to read and mesh with (default: all)")
        ->check(positive());
    command.add_option("--tessellator", a.tessellator, "Where the triangles are made")
        ->check(CLI::IsMember({"cpu", "gpu"}))
        ->capture_default_str();
    add_backend(command, a.backend);
    add_device(command, a.device);
}

void add_options(CLI::App& command, ConvertArguments& a) {
    add_input(command, a.input);
    add_output(command, a.output, "A .step, .obj (free-form) or .json (geomdl) file", {"step", "obj", "json"});
    add_only(command, a.input);
}

void add_options(CLI::App& command, EvalArguments& a) {
    add_input(command, a.input)->expected(1)->allow_extra_args(false);
    command.add_option("--item", a.item, "Curves and surfaces count from 0 in file order")
        ->check(within(-1, 1e18))
        ->capture_default_str();
    command.add_option("--at", a.at, "U on a curve, U,V on a surface; may be repeated")->allow_extra_args(false);
    command.add_option("--grid", a.grid, "N or NxM places, evenly over the domain; u varies fastest");
    command.add_option("--parameters", a.parameter_file, "A file with a row of U or U,V for each place");
    command.add_option("-o,--output", a.output, "A .csv or .json file");
    command.add_option("--derivatives", a.derivatives, "The highest order to print")
        ->check(within(-1, 64))
        ->capture_default_str();
    command.add_flag("--csv", a.csv, "Print CSV")->excludes(command.add_flag("--json", a.json, "Print JSON"));
    add_backend(command, a.backend);
    add_device(command, a.device);
}

void add_options(CLI::App& command, InfoArguments& a) {
    add_input(command, a.input);
    command.add_flag("--parts", a.parts, "List each part's count, box, area, volume, centroid and inertia");
    command
        .add_option("--density", a.density,
                    "Mass for each cubic unit of the model, such as 7.85e-6 for steel in kg and mm")
        ->check(positive());
    command.add_flag("--csv", a.csv, "Print only the list of parts, as CSV")
        ->excludes(command.add_flag("--json", a.json, "Print JSON"));
    add_only(command, a.input);
}

void add_options(CLI::App& command, QueryArguments& a) {
    add_input(command, a.input)->expected(1)->allow_extra_args(false);
    add_only(command, a.input);
    const auto add_question = [&](const std::string& kind, int count, const char* help) {
        const auto ask = [&a, kind](const std::vector<std::string>& values) { a.questions.push_back({kind, values}); };
        command.add_option_function<std::vector<std::string>>("--" + kind, ask, help)
            ->expected(count)
            ->allow_extra_args(false)
            ->trigger_on_parse();
    };
    add_question("ray", 1, "X,Y,Z,DX,DY,DZ: where a ray first hits");
    add_question("nearest", 1, "X,Y,Z: the nearest point on any face");
    add_question("inside", 1, "X,Y,Z: whether a point is within a solid");
    add_question("distance", 2,
                 "The least and greatest between two names, or instances such as 3, 3/face/12 or 3/body/0");
    add_question("section", 1, "A,B,C,D: the curves where Ax + By + Cz + D is 0");
    command
        .add_flag_callback(
            "--clashes",
            [&a] {
                a.questions.push_back({"clashes", {}});
            },
            "The pairs of parts that overlap or touch")
        ->trigger_on_parse();
    command.add_flag("--all-hits", a.all_hits, "List every hit of each ray");
    command.add_option("--tolerance", a.tolerance, "A smaller overlap or gap is a contact (default: 1e-6 of the part)")
        ->check(positive());
    command.add_option("--clearance", a.clearance, "Also list parts that are nearer than this")->check(positive());
    command.add_option("-o,--output", a.output.path, "Draw the section in a .svg or .dxf file, at true scale");
    command.add_flag("--json", a.json, "Print JSON");
}

void add_options(CLI::App& command, BenchArguments& a) {
    add_input(command, a.input)->expected(1)->allow_extra_args(false);
    command.add_option("--grid", a.grid, "Evaluate this many samples squared, shared among the faces")
        ->check(within(1, 8192))
        ->capture_default_str();
    command.add_option("--chart", a.chart, "Write a chart to this .svg file");
    command.add_flag("--json", a.json, "Print JSON");
    add_device(command, a.device);
}

void add_options(CLI::App& command, DevicesArguments& a) {
    command.add_flag("--json", a.json, "Print JSON");
}

/// If the command line names this command, `chosen` becomes the call that carries it out.
template <class Arguments>
void add_command(CLI::App& app, const char* name, const char* summary, ExitCode (*action)(const Arguments&),
                 std::span<char* const> words, std::function<ExitCode()>& chosen) {
    const auto arguments = std::make_shared<Arguments>();
    CLI::App& command = *app.add_subcommand(name, summary)->footer("");
    command.callback([=, &chosen] {
        chosen = [=] {
            if constexpr (requires { arguments->input; }) expand_folders(arguments->input);
            return action(*arguments);
        };
    });
    // Describing every command's options would add to each launch.
    if (std::ranges::find(words, std::string_view(name)) != words.end()) add_options(command, *arguments);
}

int run(int count, char** words) {
    CLI::App app("Evaluates, meshes and draws NURBS on the GPU. With no FILE, a command takes the built-in scene.",
                 "knotwork");
    app.set_version_flag("--version", "knotwork " KNOTWORK_VERSION);
    app.require_subcommand(1);
    // On Windows too, /a/b is a path.
    app.allow_windows_style_options(false);
    app.footer(
        "'knotwork help COMMAND' lists its options. A FILE of - is standard input.\n"
        "Exit codes: 0 done, 1 failed, 2 wrong usage, 3 written, but with items missing, unsound or not verified.");

    const std::span<char* const> typed = std::span(words, count).subspan(1);
    std::function<ExitCode()> chosen;
    add_command(app, "view", "Show models in a window", view, typed, chosen);
    add_command(app, "render", "Draw a picture, with no display", render, typed, chosen);
    add_command(app, "mesh", "Write a triangle mesh", mesh, typed, chosen);
    add_command(app, "convert", "Write the exact model in another format", convert, typed, chosen);
    add_command(app, "eval", "Print points, normals and derivatives", eval, typed, chosen);
    add_command(app, "fit", "Pass a curve or surface through points", fit, typed, chosen);
    add_command(app, "info", "Describe models: their trees, sizes and volumes", info, typed, chosen);
    add_command(app, "query", "Cast rays, measure distances, find clashes and cut sections", query, typed, chosen);
    add_command(app, "bench", "Time the CPU beside the GPU at evaluating, tessellating and drawing", bench, typed,
                chosen);
    add_command(app, "devices", "List the Vulkan devices", devices, typed, chosen);

    if (answers_for_help(app, typed)) return done;
    try {
        app.parse(count, words);
    } catch (const CLI::ParseError& error) {
        if (count == 1) fmt::print(stderr, "{}", app.help());
        return count > 1 && app.exit(error) == 0 ? done : wrong_usage;
    }
    return chosen();
}

}  // namespace
}  // namespace knotwork::cli

int main(int count, char** words) {
    using namespace knotwork::cli;
    const auto report = [](const char* message, ExitCode code) {
        warn(message);
        return code;
    };
    try {
        std::vector<std::string> arguments = start_process(count, words);
        std::vector<char*> pointers;
        for (std::string& each : arguments) pointers.push_back(each.data());
        const int code = run(static_cast<int>(pointers.size()), pointers.data());
        return std::fflush(stdout) == 0 ? code : report("standard output could not be written", failed);
    } catch (const UsageError& error) {
        return report(error.what(), wrong_usage);
    } catch (const std::bad_alloc&) {
        return report("there is not enough memory", failed);
    } catch (const std::exception& error) {
        return report(error.what(), failed);
    }
}
