// All that needs Vulkan, which is loaded only when one of these is first called.
#include <map>
#include <mutex>
#include <sstream>
#include <utility>

#include "bindings/python/src/interruptible.hpp"
#include "knotwork/gpu/canvas.hpp"
#include "knotwork/gpu/device_mesher.hpp"
#include "knotwork/gpu/evaluator.hpp"

KNOTWORK_WORDS(knotwork::gpu::Shading, "'lit', 'facing', 'zebra'");

namespace knotwork::python {
namespace {

struct KeptRenderer {
    KeptRenderer(const gpu::Device& device, bool antialias)
        : pattern(device, {1, 1}, {antialias}), renderer(device, pattern.target()) {}

    gpu::Canvas pattern;  ///< While it lives, the renderer suits any canvas like it.
    gpu::Renderer renderer;
};

/// A device takes long to start and its pipelines to build, so each is kept.
struct Session {
    explicit Session(const std::string& select) : device(gpu::DeviceOptions{select}) {}

    gpu::Device device;
    std::optional<gpu::ComputeEvaluator> evaluator;
    std::map<bool, KeptRenderer> renderers;  ///< With antialiasing and without.
};

/// One thread at a time, since a device has one queue.
void with_session(const std::string& device, const std::function<void(Session&)>& work) {
    static std::mutex mutex;
    // Never destroyed: by then, the driver may have been.
    static auto& sessions = *new std::map<std::string, Session>;
    const std::lock_guard lock(mutex);
    work(sessions.try_emplace(device, device).first->second);
}

using Point = std::optional<glm::dvec3>;

Array<std::uint8_t> render(const ReadModel& model, std::pair<std::uint32_t, std::uint32_t> sides, const Point& eye,
                           const Point& target, const glm::dvec3& up, double fov, bool orthographic,
                           gpu::Shading shading, bool edges, std::pair<int, int> isocurves, const Sections& sections,
                           const std::optional<Colour>& background, const std::string& device, Viewpoint viewpoint) {
    const glm::uvec2 size(sides.first, sides.second);
    gpu::Style style{.shading = shading, .edges = edges, .caps = true};
    const std::vector<glm::dvec4> planes = planes_of(sections);
    if (planes.size() > 1 + style.more_sections.size()) refuse("a picture has at most three section planes");
    for (std::size_t k = 0; k < planes.size(); ++k) (k == 0 ? style.section : style.more_sections[k - 1]) = planes[k];
    auto image = std::make_unique<Image>();
    std::vector<FaceFailure> failures;
    gpu::FrameStats stats;
    run_interruptibly({}, [&](const Progress& progress) {
        const View view = view_of_model(model, {eye, target, up, fov, orthographic, viewpoint}, sides);
        gpu::PreparedModel prepared(
            model,
            {.isocurves = {isocurves.first, isocurves.second}, .vertex_capacity = 8'000'000, .progress = progress});
        with_session(device, [&](Session& session) {
            const bool antialias = shading != gpu::Shading::facing;
            gpu::Canvas canvas(session.device, size, {antialias, background.value_or(gpu::CanvasOptions().background)});
            gpu::Renderer& renderer =
                session.renderers.try_emplace(antialias, session.device, antialias).first->second.renderer;
            failures = renderer.set_model(std::move(prepared));
            canvas.draw(renderer, view, style);
            *image = canvas.read();
            stats = renderer.stats();
            // Only the pipelines are worth keeping.
            renderer.set_model(Model());
        });
    });
    warn_of(failures, "left out");
    if (stats.coarsened || stats.past_precision) {
        helper("knotwork._errors", "warn")(
            nb::make_tuple(stats.coarsened ? "the device's buffers are too small, so the picture is coarser"
                                           : "the view is closer than float32 holds"),
            2);
    }
    std::uint8_t* pixels = image->pixels.data();
    return {pixels, {size.y, size.x, 4}, owner_of(std::move(image))};
}

}  // namespace

std::vector<glm::dvec4> planes_of(const Sections& sections) {
    if (!sections) return {};
    if (const glm::dvec4* one = std::get_if<glm::dvec4>(&*sections)) return {*one};
    return std::get<std::vector<glm::dvec4>>(*sections);
}

View view_of_model(const Model& model, const Aim& aim, std::pair<std::uint32_t, std::uint32_t> sides) {
    const glm::uvec2 size(sides.first, sides.second);
    if (size.x == 0 || size.y == 0) refuse("a picture needs a width and a height");
    if (!(glm::length(aim.up) > 0) || std::isinf(glm::length(aim.up))) refuse("up must have a direction");
    const std::vector<glm::dvec3> outline = extreme_points(model);
    Box box;
    for (const glm::dvec3& point : outline) box.add(point);
    if (box.diagonal() == 0) refuse("nothing in the model has any area or length", ErrorCode::bad_topology);
    return make_view(aim_camera(aim, outline, static_cast<double>(size.x) / size.y), size, box);
}

VerifiedMesh tessellate_on_gpu(const std::string& device, const Model& model, const MeshOptions& options,
                               bool verified) {
    gpu::DeviceMesh made;
    with_session(device, [&](Session& session) {
        made = (verified ? gpu::tessellate_verified_on : gpu::tessellate_on)(session.device, model, options);
    });
    return {std::move(made.mesh), std::move(made.verification)};
}

void with_gpu_evaluator(const std::string& device, const std::function<void(Evaluator&)>& work) {
    with_session(device, [&](Session& session) {
        work(session.evaluator ? *session.evaluator : session.evaluator.emplace(session.device));
    });
}

void bind_drawing(nb::module_& module) {
    module.def(
        "devices",
        [] {
            std::vector<std::string> names;
            for (const gpu::DeviceInfo& each : gpu::list_devices()) names.push_back(each.name);
            return names;
        },
        Unlocked(), "The Vulkan devices, best first. A `device` argument is part of a name, or an index as a string.");
    module.def("render", render, "model"_a, "size"_a = std::pair(1280, 720), nb::kw_only(), "eye"_a = nb::none(),
               "target"_a = nb::none(), "up"_a = nb::make_tuple(0, 0, 1), "fov"_a = Camera().fov,
               "orthographic"_a = false, "shading"_a = gpu::Shading::lit, "edges"_a = true,
               "isocurves"_a = std::pair(0, 0), "section"_a = nb::none(), "background"_a = nb::none(), "device"_a = "",
               "view"_a = Viewpoint::three_quarter,
               "Draws the exact model on the GPU, as sRGB with opacity, with shape (height, width, 4).\n\n"
               "`size` is (width, height). With no `eye`, it shows the whole model from `view`. `section` is (a, b, c, "
               "d), or up to\n"
               "three of those, and cuts away where ax + by + cz + d is positive. `background` is linear red, green, "
               "blue and\n"
               "opacity.");
    module.def(
        "encode_png",
        [](const nb::ndarray<const std::uint8_t, nb::shape<-1, -1, 4>, nb::c_contig, nb::device::cpu>& picture) {
            std::ostringstream stream;
            {
                const nb::gil_scoped_release unlocked;
                write_png(stream, {static_cast<std::uint32_t>(picture.shape(1)),
                                   static_cast<std::uint32_t>(picture.shape(0)),
                                   {picture.data(), picture.data() + picture.size()}});
            }
            const std::string bytes = std::move(stream).str();
            return nb::bytes(bytes.data(), bytes.size());
        },
        "picture"_a);
    module.def(
        "write_file",
        [](const std::filesystem::path& path, const nb::bytes& bytes) {
            write_file(path, {bytes.c_str(), bytes.size()});
        },
        "path"_a, "contents"_a);
}

}  // namespace knotwork::python
