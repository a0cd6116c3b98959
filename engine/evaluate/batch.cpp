
#include "base/fail.hpp"
#include "evaluate/batch_data.hpp"
#include "spline/checks.hpp"

namespace knotwork {
namespace {

using detail::Access;

void check_parameter(const Axis& axis, double& t) {
    if (!axis.domain().contains(t)) t = checked_parameter(axis.domain(), t);
}

Range add(detail::BatchData& batch, detail::Job job) {
    if (!is_finite(job.origin)) fail(ErrorCode::not_finite, "the origin is not finite");
    const BezierGrid& grid = job.shape->grid;
    for (double& u : job.us) check_parameter(grid.u(), u);
    for (double& v : job.vs) check_parameter(grid.v(), v);
    for (glm::dvec2& uv : job.points) {
        check_parameter(grid.u(), uv.x);
        check_parameter(grid.v(), uv.y);
    }
    const Range range{batch.size, job.size()};
    job.first = range.first;
    if (range.count > 0) batch.jobs.push_back(std::move(job));
    batch.size = range.end();
    return range;
}

}  // namespace

PreparedSurface::PreparedSurface(const Surface& surface) : data_(std::make_shared<detail::Prepared>(surface)) {
    data_->patches();
}

PreparedCurve::PreparedCurve(const Curve& curve) : data_(std::make_shared<detail::Prepared>(curve)) {
    data_->patches();
}

std::vector<double> linspace(Interval range, std::size_t count) {
    std::vector<double> values(count, range.at(0.5));
    for (std::size_t i = 0; i < count && count > 1; ++i) {
        values[i] = range.at(static_cast<double>(i) / static_cast<double>(count - 1));
    }
    return values;
}

Batch::Batch() : data_(std::make_unique<detail::BatchData>()) {}
Batch::Batch(Batch&& other) noexcept = default;
Batch& Batch::operator=(Batch&& other) noexcept = default;
Batch::~Batch() = default;

Range Batch::add_grid(const PreparedSurface& surface, std::vector<double> us, std::vector<double> vs,
                      const glm::dvec3& origin) {
    return add(*data_, {.shape = Access::of(surface), .origin = origin, .us = std::move(us), .vs = std::move(vs)});
}

Range Batch::add_points(const PreparedSurface& surface, std::vector<glm::dvec2> parameters, const glm::dvec3& origin) {
    return add(*data_, {.shape = Access::of(surface), .origin = origin, .points = std::move(parameters)});
}

Range Batch::add_isocurve(const PreparedSurface& surface, Direction along, double fixed, std::vector<double> parameters,
                          const glm::dvec3& origin) {
    return along == Direction::u ? add_grid(surface, std::move(parameters), {fixed}, origin)
                                 : add_grid(surface, {fixed}, std::move(parameters), origin);
}

Range Batch::add_curve(const PreparedCurve& curve, std::vector<double> parameters, const glm::dvec3& origin) {
    return add(*data_, {.shape = Access::of(curve), .origin = origin, .us = std::move(parameters), .vs = {0}});
}

std::size_t Batch::size() const {
    return data_->size;
}

void Evaluator::evaluate(const Batch& batch, const Outputs& outputs) {
    for (const std::span<glm::vec3> output : {outputs.positions, outputs.normals, outputs.du, outputs.dv}) {
        if (!output.empty() && output.size() != batch.size())
            fail(ErrorCode::wrong_count, "an output has room for {} samples, but the batch has {}", output.size(),
                 batch.size());
    }
    if (batch.size() > 0) run(Access::of(batch), outputs);
}

}  // namespace knotwork
