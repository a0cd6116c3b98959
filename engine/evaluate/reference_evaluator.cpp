#include "evaluate/batch_data.hpp"

namespace knotwork {
namespace {

void put(std::span<glm::vec3> output, std::size_t at, const glm::dvec3& value) {
    if (!output.empty()) output[at] = value;
}

void sample(const Curve& curve, glm::dvec2 uv, const glm::dvec3& origin, const Outputs& outputs, std::size_t at) {
    put(outputs.positions, at, curve.point(uv.x) - origin);
    if (!outputs.du.empty()) put(outputs.du, at, curve.derivatives(uv.x, 1)[1]);
    put(outputs.dv, at, glm::dvec3(0));
    put(outputs.normals, at, glm::dvec3(0));
}

void sample(const Surface& surface, glm::dvec2 uv, const glm::dvec3& origin, const Outputs& outputs, std::size_t at) {
    put(outputs.positions, at, surface.point(uv.x, uv.y) - origin);
    if (!outputs.normals.empty()) put(outputs.normals, at, surface.normal(uv.x, uv.y));
    if (outputs.du.empty() && outputs.dv.empty()) return;
    const PartialDerivatives derivatives = surface.derivatives(uv.x, uv.y, 1);
    put(outputs.du, at, derivatives[1][0]);
    put(outputs.dv, at, derivatives[0][1]);
}

class ReferenceEvaluator final : public Evaluator {
    std::string description() const override { return "de Boor in double, 1 thread"; }

    void run(const detail::BatchData& batch, const Outputs& outputs) override {
        for (const detail::Job& job : batch.jobs) {
            for (std::size_t i = 0; i < job.size(); ++i) {
                std::visit(
                    [&](const auto& shape) { sample(*shape, job.parameter(i), job.origin, outputs, job.first + i); },
                    job.shape->exact);
            }
        }
    }
};

}  // namespace

std::unique_ptr<Evaluator> make_reference_evaluator() {
    return std::make_unique<ReferenceEvaluator>();
}

}  // namespace knotwork
