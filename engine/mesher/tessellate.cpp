// Turns a plan into a mesh: one batch evaluates every sample of the model.
#include "cpu/parallel.hpp"
#include "mesher/plan.hpp"

namespace knotwork {
namespace {

constexpr std::uint32_t unseen = ~0U;

struct LinePlan {
    PreparedCurve curve;
    CurveSamples samples;
    std::optional<Colour> colour;
};

/// Where a part's samples are in the batch.
struct PartJobs {
    std::vector<LinePlan> lines;
    std::vector<Range> line_samples;
    std::vector<Range> faces;
    std::vector<Range> edges;  ///< Without their ends, which are the part's vertices.
};

std::vector<LinePlan> plan_lines(const PartPlan& plan, const MeshOptions& options) {
    std::vector<LinePlan> lines;
    const auto add = [&](const Curve& whole, const std::optional<Colour>& colour) {
        for (const Curve& piece : unbroken_pieces(whole)) {
            const PreparedCurve curve(piece);
            const double most = static_cast<double>(options.max_triangles) + 1e3;
            lines.push_back({curve, sample_curve(detail::Access::of(curve)->grid, {}, plan.limits, most), colour});
        }
    };
    for (const FreeCurve& curve : plan.part->curves) add(curve.curve, curve.colour);
    for (const Face& face : plan.part->faces) {
        for (const Curve& curve : isocurves(face, options.isocurves)) add(curve, Colour(0, 0, 0, 1));
    }
    return lines;
}

void drop_unused_vertices(FacePlan& face) {
    std::vector<std::uint32_t> moved_to(face.nodes.size(), unseen);
    for (const glm::uvec3& triangle : face.triangles)
        moved_to[triangle.x] = moved_to[triangle.y] = moved_to[triangle.z] = 0;
    std::uint32_t kept = 0;
    for (std::size_t v = 0; v < moved_to.size(); ++v) {
        if (moved_to[v] == unseen) continue;
        face.nodes[kept] = face.nodes[v];
        face.parameters[kept] = face.parameters[v];
        moved_to[v] = kept++;
    }
    face.nodes.resize(kept);
    face.parameters.resize(kept);
    for (glm::uvec3& triangle : face.triangles)
        triangle = {moved_to[triangle.x], moved_to[triangle.y], moved_to[triangle.z]};
}

void add_jobs(PartPlan& plan, PartJobs& jobs, Batch& batch) {
    for (FacePlan& face : plan.faces) {
        drop_unused_vertices(face);
        jobs.faces.push_back(batch.add_points(*face.surface, face.parameters, plan.origin));
    }
    jobs.edges.resize(plan.edges.size());
    for (std::size_t e = 0; e < plan.edges.size(); ++e) {
        const std::vector<double>& samples = plan.edges[e].samples.parameters;
        if (samples.size() <= 2 || plan.edges[e].collapsed) continue;
        jobs.edges[e] = batch.add_curve(*plan.edges[e].curve, {samples.begin() + 1, samples.end() - 1}, plan.origin);
    }
    for (const LinePlan& line : jobs.lines)
        jobs.line_samples.push_back(batch.add_curve(line.curve, line.samples.parameters, plan.origin));
}

/// Builds one part's mesh from the evaluated batch.
class Assembler {
public:
    Assembler(const PartPlan& plan, const PartJobs& jobs, const Outputs& samples,
              std::vector<std::uint32_t>& first_at_sample)
        : plan_(plan),
          jobs_(jobs),
          samples_(samples),
          first_at_sample_(first_at_sample),
          first_at_vertex_(plan.vertices.size(), unseen) {}

    PartMesh run() {
        mesh_ = {.name = plan_.part->name, .colour = plan_.part->colour, .origin = plan_.origin};
        std::size_t vertices = 0;
        std::size_t triangles = 0;
        for (const FacePlan& face : plan_.faces) {
            vertices += face.nodes.size();
            triangles += face.triangles.size();
        }
        mesh_.positions.reserve(vertices);
        mesh_.normals.reserve(vertices);
        mesh_.parameters.reserve(vertices);
        mesh_.welded.reserve(vertices);
        mesh_.triangles.reserve(triangles);
        for (std::size_t f = 0; f < plan_.faces.size(); ++f)
            add_face(plan_.part->faces[f], plan_.faces[f], jobs_.faces[f]);
        for (std::size_t i = 0; i < jobs_.lines.size(); ++i) {
            const std::span<const glm::vec3> points =
                samples_.positions.subspan(jobs_.line_samples[i].first, jobs_.line_samples[i].count);
            mesh_.lines.push_back({{mesh_.line_points.size(), points.size()}, jobs_.lines[i].colour});
            mesh_.line_points.insert(mesh_.line_points.end(), points.begin(), points.end());
        }
        return std::move(mesh_);
    }

private:
    /// The first vertex at a node gives its position to all that follow.
    void place(std::uint32_t& first, const glm::vec3& position) {
        if (first == unseen) first = static_cast<std::uint32_t>(mesh_.positions.size());
        mesh_.welded.push_back(first);
        mesh_.positions.push_back(first == mesh_.positions.size() ? position : glm::vec3(mesh_.positions[first]));
    }

    void add_face(const Face& face, const FacePlan& plan, Range samples) {
        const auto base = static_cast<std::uint32_t>(mesh_.positions.size());
        // Only on a crease do two of a face's own vertices stand for one point.
        const bool has_creases = plan.grid && plan.grid->creases(0).size() + plan.grid->creases(1).size() > 0;
        first_in_face_.clear();
        for (std::size_t v = 0; v < plan.nodes.size(); ++v) {
            const Node node = plan.nodes[v];
            if (node.edge == Node::vertex) {
                place(first_at_vertex_[node.index], plan_.part->vertices[node.index] - plan_.origin);
            } else if (node.shared()) {
                const std::size_t sample = jobs_.edges[node.edge].first + node.index - 1;
                place(first_at_sample_[sample], samples_.positions[sample]);
            } else if (!has_creases) {
                std::uint32_t own = unseen;
                place(own, samples_.positions[samples.first + v]);
            } else {
                if (node.index >= first_in_face_.size()) first_in_face_.resize(node.index + plan.nodes.size(), unseen);
                place(first_in_face_[node.index], samples_.positions[samples.first + v]);
            }
            mesh_.normals.push_back(samples_.normals[samples.first + v] * (face.reversed ? -1.0F : 1.0F));
        }
        mesh_.parameters.insert(mesh_.parameters.end(), plan.parameters.begin(), plan.parameters.end());

        const std::size_t first_triangle = mesh_.triangles.size();
        for (const glm::uvec3& local : plan.triangles) {
            const glm::uvec3 t = local + base;
            const std::vector<glm::vec3>& p = mesh_.positions;
            // Rounding may have made two corners one. The triangle's other two sides then cancel, so no hole opens.
            if (p[t.x] == p[t.y] || p[t.y] == p[t.z] || p[t.z] == p[t.x]) {
                join_equal_corners(t);
                continue;
            }
            mesh_.triangles.push_back(face.reversed ? glm::uvec3(t.x, t.z, t.y) : t);
        }
        mesh_.faces.push_back(
            {{base, plan.nodes.size()}, {first_triangle, mesh_.triangles.size() - first_triangle}, face.colour});
    }

    void join_equal_corners(const glm::uvec3& triangle) {
        const auto root = [&](std::uint32_t v) {
            while (mesh_.welded[v] != v) v = mesh_.welded[v];
            return v;
        };
        for (int i = 0; i < 3; ++i) {
            const std::uint32_t a = root(triangle[i]);
            const std::uint32_t b = root(triangle[(i + 1) % 3]);
            if (mesh_.positions[a] == mesh_.positions[b]) mesh_.welded[std::max(a, b)] = std::min(a, b);
        }
    }

    const PartPlan& plan_;
    const PartJobs& jobs_;
    const Outputs& samples_;
    std::vector<std::uint32_t>& first_at_sample_;
    std::vector<std::uint32_t> first_at_vertex_;
    std::vector<std::uint32_t> first_in_face_;
    PartMesh mesh_;
};

double error_of(const PartPlan& plan, const PartJobs& jobs) {
    double error = 0;
    for (const FacePlan& face : plan.faces) error = std::max(error, face.error);
    for (const EdgePlan& edge : plan.edges) error = std::max(error, edge.samples.error);
    for (const LinePlan& line : jobs.lines) error = std::max(error, line.samples.error);
    return error * plan.scale;
}

}  // namespace

std::size_t PartMesh::face_of(std::size_t triangle) const {
    return std::partition_point(faces.begin(), faces.end(),
                                [&](const FaceMesh& face) { return face.triangles.end() <= triangle; }) -
           faces.begin();
}

std::uint64_t Mesh::triangle_count() const {
    std::uint64_t count = 0;
    for (const Instance& instance : instances) count += parts[instance.part].triangles.size();
    return count;
}

Mesh tessellate(const Model& model, const MeshOptions& options) {
    ProgressMeter meter(options.progress);
    Plan plan = plan_model(model,
                           {.tolerance = options.tolerance,
                            .angle = options.angle,
                            .max_triangles = options.max_triangles,
                            .threads = options.threads,
                            .cells_per_span = options.cells_per_span},
                           meter);

    std::vector<PartJobs> jobs(plan.parts.size());
    parallel_for(jobs.size(), options.threads,
                 [&](std::size_t p) { jobs[p].lines = plan_lines(plan.parts[p], options); });
    Batch batch;
    for (std::size_t p = 0; p < jobs.size(); ++p) add_jobs(plan.parts[p], jobs[p], batch);
    std::vector<glm::vec3> positions(batch.size());
    std::vector<glm::vec3> normals(batch.size());
    const Outputs samples{.positions = positions, .normals = normals};
    if (options.evaluator != nullptr) {
        options.evaluator->evaluate(batch, samples);
    } else {
        make_cpu_evaluator(options.threads)->evaluate(batch, samples);
    }
    batch = {};
    meter.advance(0.05);

    Mesh mesh{.instances = model.instances, .metres_per_unit = model.metres_per_unit, .tolerance = plan.tolerance};
    mesh.parts.resize(jobs.size());
    std::vector<std::uint32_t> first_at_sample(positions.size(), unseen);
    parallel_for(jobs.size(), options.threads, [&](std::size_t p) {
        mesh.parts[p] = Assembler(plan.parts[p], jobs[p], samples, first_at_sample).run();
        // Each refers to an earlier one, so one pass in order takes all to the first.
        for (std::uint32_t& first : mesh.parts[p].welded) first = mesh.parts[p].welded[first];
    });
    for (std::size_t p = 0; p < jobs.size(); ++p) {
        mesh.error = std::max(mesh.error, error_of(plan.parts[p], jobs[p]));
        for (std::size_t f = 0; f < plan.parts[p].faces.size(); ++f) {
            if (!plan.parts[p].faces[f].failure.empty())
                mesh.failures.push_back({p, f, plan.parts[p].faces[f].failure});
        }
    }
    meter.advance(1);
    return mesh;
}

}  // namespace knotwork
