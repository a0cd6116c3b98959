// The mesher from end to end: a model goes in, and sealed triangles within a tolerance come out. It has four stages,
// one to a folder:
//     planning        chooses how finely to sample each face, and samples each edge once for all of its faces;
//     triangulating   connects a face's samples in (u, v), and adds more until the chord error is small enough;
//     repairing       untangles the triangles that are sound in (u, v) but folded in space;
//     assembling      has an evaluator compute all vertices in one batch, and joins the faces into a mesh.
// Faces that share an edge use the same samples of it, so the mesh has no cracks by construction. The outline follows
// Piegl and Richard, "Tessellating trimmed NURBS surfaces", 1995.

#include "base/fail.hpp"
#include "base/large_vector.hpp"
#include "base/parallel.hpp"
#include "mesher/assembling/assemble.hpp"
#include "mesher/mesh_parts.hpp"

namespace knotwork {
namespace {

void check_not_negative(double value, const char* name) {
    if (!(value >= 0 && std::isfinite(value)))
        fail(ErrorCode::invalid_argument, "the {} must be positive, not {}", name, value);
}

/// One part's range of the evaluated samples. If it is the only part, they are moved rather than copied.
std::vector<glm::vec3> share_of(std::vector<glm::vec3>& samples, Range range, bool is_only_part) {
    if (is_only_part) return std::move(samples);
    std::vector<glm::vec3> share;
    reserve_large(share, range.count);
    share.assign(samples.data() + range.first, samples.data() + range.end());
    return share;
}

MeshedPart with_errors(PartMesh mesh, const ExportPart& plan, std::size_t index, std::span<const LinePlan> lines) {
    MeshedPart part{std::move(mesh)};
    FaceErrors errors;
    for (std::size_t f = 0; f < plan.faces.size(); ++f) {
        errors.add(plan.faces[f].errors);
        part.used_shares.push_back(plan.faces[f].errors.own / plan.limits.distance);
        if (!plan.faces[f].failure.empty()) part.failures.push_back({index, f, plan.faces[f].failure});
    }
    for (const LinePlan& line : lines) {
        for (const CurvePiece& piece : line.samples.pieces) errors.add({piece.error, piece.error, 0});
    }
    part.error = plan.scale * std::max(errors.whole, errors.own);
    part.mesh_error = plan.scale * errors.own;
    return part;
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

PlanOptions plan_options(const Model& model, const MeshOptions& options) {
    check_not_negative(options.tolerance, "tolerance");
    check_not_negative(options.relative_tolerance, "relative tolerance");
    check_not_negative(options.max_edge, "longest edge");
    if (!(options.angle > 0 && options.angle <= 180))
        fail(ErrorCode::invalid_argument, "the angle must be above 0 and at most 180, not {}", options.angle);
    if (options.cells_per_span < 0) fail(ErrorCode::invalid_argument, "the number of cells in a span is negative");
    validate(model);
    double tolerance = options.tolerance;
    if (tolerance == 0)
        tolerance =
            options.relative_tolerance > 0 ? infinity : default_tolerance * bounds(model, options.threads).diagonal();
    return {.tolerance = tolerance > 0 ? tolerance : 1,
            .relative_tolerance = options.relative_tolerance,
            .angle = options.angle,
            .max_edge = options.max_edge,
            .max_triangles = options.max_triangles,
            .threads = options.threads,
            .cells_per_span = options.cells_per_span};
}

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

std::vector<MeshedPart> mesh_parts(const Model& model, const MeshOptions& options, const PlanOptions& planning,
                                   ProgressMeter& meter) {
    ExportPlan plan = plan_export(model, planning, meter);
    std::vector<std::vector<LinePlan>> lines(plan.parts.size());
    parallel_for(lines.size(), options.threads, [&](std::size_t p) {
        if (!planning.skips(p)) lines[p] = plan_lines(plan.parts[p], options);
    });
    Batch batch;
    std::vector<PartJobs> jobs;
    for (std::size_t p = 0; p < plan.parts.size(); ++p)
        jobs.push_back(add_jobs(plan.parts[p], plan.surfaces[p], lines[p], batch));
    plan.surfaces.clear();
    std::vector<glm::vec3> positions = large_zeros<glm::vec3>(batch.size());
    std::vector<glm::vec3> normals = large_zeros<glm::vec3>(batch.size());
    const Outputs samples{.positions = positions, .normals = normals};
    if (options.evaluator != nullptr) {
        options.evaluator->evaluate(batch, samples);
    } else {
        make_cpu_evaluator(options.threads)->evaluate(batch, samples);
    }
    batch = {};
    meter.advance(0.05);

    std::vector<MeshedPart> parts(jobs.size());
    parallel_for(jobs.size(), options.threads, [&](std::size_t p) {
        if (planning.skips(p)) return;
        parts[p] =
            with_errors(assemble(plan.parts[p], lines[p], jobs[p], share_of(positions, jobs[p].all, jobs.size() == 1),
                                 share_of(normals, jobs[p].all, jobs.size() == 1)),
                        plan.parts[p], p, lines[p]);
        // The next part's mesh can then have this memory.
        plan.parts[p] = {};
    });
    return parts;
}

Mesh whole_mesh(const Model& model, const PlanOptions& planning, std::vector<MeshedPart> parts) {
    Mesh mesh{.instances = model.instances, .metres_per_unit = model.metres_per_unit, .tree = model.tree};
    for (MeshedPart& part : parts) {
        mesh.tolerance = std::max(mesh.tolerance, part.mesh.tolerance);
        mesh.error = std::max(mesh.error, part.error);
        mesh.mesh_error = std::max(mesh.mesh_error, part.mesh_error);
        for (const FaceMesh& face : part.mesh.faces) mesh.model_gap = std::max(mesh.model_gap, face.gap);
        mesh.failures.insert(mesh.failures.end(), part.failures.begin(), part.failures.end());
        mesh.parts.push_back(std::move(part.mesh));
    }
    if (mesh.tolerance == 0) mesh.tolerance = std::isinf(planning.tolerance) ? 1 : planning.tolerance;
    return mesh;
}

Mesh tessellate(const Model& model, const MeshOptions& options) {
    ProgressMeter meter(options.progress);
    const PlanOptions planning = plan_options(model, options);
    Mesh mesh = whole_mesh(model, planning, mesh_parts(model, options, planning, meter));
    meter.advance(1);
    return mesh;
}

}  // namespace knotwork
