// How meshing scales, what memory it takes, and how it compares with GLU's NURBS tessellator. All on one thread.
#include <GL/glu.h>
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>

#include "bench/benchmarks.hpp"
#include "cli/bench/surface.hpp"
#include "knotwork/construct.hpp"
#include "knotwork/edit.hpp"
#include "knotwork/io.hpp"

namespace knotwork::bench {
namespace {

using benchmark::State;

double bytes_of(const Mesh& mesh) {
    std::size_t bytes = 0;
    for (const PartMesh& part : mesh.parts) {
        bytes += part.positions.size() * (2 * sizeof(glm::vec3) + sizeof(glm::dvec2) + sizeof(std::uint32_t)) +
                 part.triangles.size() * sizeof(glm::uvec3) + part.faces.size() * sizeof(FaceMesh);
    }
    return static_cast<double>(bytes);
}

void time_meshing(State& state, const Model& model, MeshOptions options) {
    options.threads = 1;
    Mesh mesh;
    const auto peak = static_cast<double>(peak_heap_of([&] { mesh = tessellate(model, options); }));
    state.counters["triangles"] = static_cast<double>(mesh.triangle_count());
    state.counters["peak_MiB"] = peak / (1U << 20U);
    state.counters["peak_over_mesh"] = peak / bytes_of(mesh);
    while (state.KeepRunning()) benchmark::DoNotOptimize(tessellate(model, options));
}

void faces(State& state) {
    Model model{.parts = {{}}, .instances = {{}}};
    for (int i = 0; i < state.range(); ++i) add_face(model.parts[0], cli::bench_surface(3, 4));
    time_meshing(state, model, {.tolerance = 2e-3});
}

/// Round holes of 12 segments each, in a flat square.
void trim_segments(State& state) {
    const auto width = static_cast<int>(std::ceil(std::sqrt(state.range() / 12)));
    std::vector<Outline> holes;
    for (int n = 0; n < state.range() / 12; ++n) {
        std::vector<glm::dvec3> corners;
        for (int i = 0; i < 12; ++i)
            corners.push_back(glm::dvec3(glm::ivec3(n % width, n / width, 0)) +
                              glm::dvec3(0.5 + 0.3 * std::cos(i * full_turn.max / 12),
                                         0.5 + 0.3 * std::sin(i * full_turn.max / 12), 0));
        holes.push_back({make_periodic(corners, 2)});
    }
    Model model{.parts = {{}}, .instances = {{}}};
    add_face(model.parts[0], make_plane({}, {1, 0, 0}, {0, 1, 0}, {0, 1.0 * width}, {0, 1.0 * width}), {}, holes);
    time_meshing(state, model, {.tolerance = 0.02, .angle = 35});
}

void triangles(State& state) {
    Model model{.parts = {{}}, .instances = {{}}};
    add_face(model.parts[0], cli::bench_surface(3, 12));
    time_meshing(state, model, {.tolerance = 100.0 / static_cast<double>(state.range())});
}

struct GluOutput {
    std::vector<glm::vec3> positions;
    std::vector<glm::vec3> normals;
    std::vector<glm::uvec3> triangles;
    GLenum kind = 0;
    unsigned first = 0;

    void close_primitive() {
        const auto end = static_cast<unsigned>(positions.size());
        for (unsigned i = first + 2; i < end; i += kind == GL_TRIANGLES ? 3 : 1)
            triangles.emplace_back(kind == GL_TRIANGLE_FAN ? first : i - 2, i - 1, i);
        first = end;
    }
};

/// With `steps` along each side of every face, or if that is negative, within that error by GLU's own bound.
/// Returns where each face's triangles end.
std::vector<std::size_t> mesh_with_glu(const Part& part, float steps, GluOutput& out) {
    GLUnurbs* glu = gluNewNurbsRenderer();
    const auto listen = [&](GLenum which, auto* function) {
        gluNurbsCallback(glu, which, reinterpret_cast<_GLUfuncptr>(function));
    };
    gluNurbsCallbackData(glu, &out);
    listen(
        GLU_NURBS_BEGIN_DATA, +[](GLenum kind, GluOutput* to) { to->kind = kind; });
    listen(
        GLU_NURBS_VERTEX_DATA, +[](const float* v, GluOutput* to) { to->positions.emplace_back(v[0], v[1], v[2]); });
    listen(
        GLU_NURBS_NORMAL_DATA, +[](const float* v, GluOutput* to) { to->normals.emplace_back(v[0], v[1], v[2]); });
    listen(
        GLU_NURBS_END_DATA, +[](GluOutput* to) { to->close_primitive(); });
    gluNurbsProperty(glu, GLU_NURBS_MODE, GLU_NURBS_TESSELLATOR);
    gluNurbsProperty(glu, GLU_AUTO_LOAD_MATRIX, GL_FALSE);
    gluNurbsProperty(glu, GLU_SAMPLING_METHOD, steps > 0 ? GLU_DOMAIN_DISTANCE : GLU_OBJECT_PARAMETRIC_ERROR);
    gluNurbsProperty(glu, steps > 0 ? GLU_U_STEP : GLU_PARAMETRIC_TOLERANCE, std::abs(steps));
    if (steps > 0) gluNurbsProperty(glu, GLU_V_STEP, steps);
    std::vector<std::size_t> ends;
    for (const Face& face : part.faces) {
        const KnotVector& u = face.surface.knots_u();
        const KnotVector& v = face.surface.knots_v();
        std::vector<float> us(u.values().begin(), u.values().end());
        std::vector<float> vs(v.values().begin(), v.values().end());
        std::vector<glm::vec3> net(face.surface.points().begin(), face.surface.points().end());
        gluBeginSurface(glu);
        gluNurbsSurface(glu, static_cast<int>(us.size()), us.data(), static_cast<int>(vs.size()), vs.data(), 3,
                        3 * static_cast<int>(u.count()), &net[0].x, u.degree() + 1, v.degree() + 1, GL_MAP2_VERTEX_3);
        gluEndSurface(glu);
        ends.push_back(out.triangles.size());
    }
    gluDeleteNurbsRenderer(glu);
    return ends;
}

/// The greatest distance to its face from the middle of a side, over an even sample of triangles.
double measured_error(const Part& part, std::span<const glm::vec3> positions, std::span<const glm::uvec3> all,
                      const std::vector<std::size_t>& ends) {
    double error = 0;
    for (std::size_t t = 0; t < all.size(); t += 1 + 2 * (all.size() / 3000)) {
        const Surface& surface = part.faces[std::upper_bound(ends.begin(), ends.end(), t) - ends.begin()].surface;
        for (int i = 0; i < 3; ++i)
            error = std::max(
                error, closest_point(surface, (positions[all[t][i]] + positions[all[t][(i + 1) % 3]]) / 2.0F).distance);
    }
    return error;
}

/// GLU meshes first, and its measured error is Knotwork's tolerance. The contenders are GLU with
/// equal steps, GLU with its error bound scaled to reach about that error, and Knotwork.
void beside_glu(State& state, const Model& model, int contender) {
    const Part& part = model.parts[0];
    const auto steps = static_cast<float>(state.range());
    const auto error_at = [&](float setting) {
        GluOutput out;
        const std::vector<std::size_t> ends = mesh_with_glu(part, setting, out);
        state.counters["triangles"] = static_cast<double>(out.triangles.size());
        return state.counters["error"] = measured_error(part, out.positions, out.triangles, ends);
    };
    const double error = error_at(steps);
    float setting = steps;
    if (contender == 1) setting = static_cast<float>(-error * error / error_at(static_cast<float>(-error)));
    if (contender == 1) error_at(setting);
    while (contender < 2 && state.KeepRunning()) {
        GluOutput out;
        mesh_with_glu(part, setting, out);
    }
    if (contender < 2) return;
    const MeshOptions options{.tolerance = error, .angle = 180};
    const PartMesh mesh = tessellate(model, options).parts[0];
    std::vector<std::size_t> ends;
    for (const FaceMesh& face : mesh.faces) ends.push_back(face.triangles.end());
    state.counters["error"] = measured_error(part, mesh.positions, mesh.triangles, ends);
    time_meshing(state, model, options);
}

}  // namespace

void register_meshing(const std::vector<std::string>& files) {
    benchmark::RegisterBenchmark("scaling/faces", faces)->Arg(100)->Arg(1000);
    benchmark::RegisterBenchmark("scaling/trim_segments", trim_segments)->Arg(12'000)->Arg(120'000);
    benchmark::RegisterBenchmark("scaling/triangles", triangles)->Arg(100'000)->Arg(1'000'000);
    for (const std::string& file : files) {
        const Model model = read_model(file);
        for (const auto& [name, share] : {std::pair("/default", 5e-4), {"/fine", 2e-5}}) {
            benchmark::RegisterBenchmark(("mesh/" + std::filesystem::path(file).stem().string() + name).c_str(),
                                         time_meshing, model,
                                         MeshOptions{.tolerance = share * bounds(model).diagonal()});
        }
        if (!file.ends_with(".bpt")) continue;
        int contender = 0;
        for (const char* name : {"glu_equal_steps", "glu_error_bound", "knotwork"}) {
            benchmark::RegisterBenchmark(("glu/" + model.parts[0].name + "/" + name).c_str(), beside_glu, model,
                                         contender++)
                ->Arg(16)
                ->Arg(64)
                ->Arg(256);
        }
    }
}

}  // namespace knotwork::bench
