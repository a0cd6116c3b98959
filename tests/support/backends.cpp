#include "tests/support/support.hpp"

#ifdef KNOTWORK_GPU
#include "gpu/evaluate/evaluator_state.hpp"
#include "knotwork/gpu/device_batch.hpp"
#include "tests/gpu/device.hpp"
#endif

namespace knotwork::test {

#ifdef KNOTWORK_GPU
namespace {

/// A `DeviceBatch`, in small pages, with its results read back so that it can take the evaluators' tests.
class RecordedEvaluator : public Evaluator {
public:
    RecordedEvaluator() { detail::Access::state_of(evaluator_).limits = {.input_words = 3000, .specialise_from = 200}; }
    std::string description() const override { return evaluator_.description(); }

private:
    void run(const detail::BatchData& data, const Outputs& outputs) override {
        Batch batch;
        const_cast<detail::BatchData&>(detail::Access::of(batch)) = data;
        const gpu::Buffer results(*gpu::Context::of(modest_device()), 48 * batch.size(), gpu::Memory::readback);
        gpu::DeviceBatch recorded(evaluator_, batch);
        recorded.add_target({*results, 0, {48, 0, 12, 24, 36}});
        run_and_wait(modest_device(), [&](VkCommandBuffer commands) { recorded.record(commands); });
        const std::array kinds{outputs.positions, outputs.normals, outputs.du, outputs.dv};
        for (std::size_t k = 0; k < 4; ++k) {
            for (std::size_t i = 0; i < kinds[k].size(); ++i)
                std::memcpy(&kinds[k][i].x, results.mapped() + 48 * i + 12 * k, 12);
        }
    }

    gpu::ComputeEvaluator evaluator_{modest_device()};
};

}  // namespace
#endif

std::vector<std::string> backend_names() {
#ifdef KNOTWORK_GPU
    return {"reference", "cpu", "gpu", "gpu_split", "gpu_recorded"};
#else
    return {"reference", "cpu"};
#endif
}

std::unique_ptr<Evaluator> make_backend(const std::string& name) {
#ifdef KNOTWORK_GPU
    if (name == "gpu") return std::make_unique<gpu::ComputeEvaluator>(device());
    if (name == "gpu_recorded") return std::make_unique<RecordedEvaluator>();
    if (name == "gpu_split") {
        auto split = std::make_unique<gpu::ComputeEvaluator>(modest_device());
        detail::Access::state_of(*split).limits = {.samples = 150, .input_words = 3000, .specialise_from = 200};
        return split;
    }
#endif
    return name == "cpu" ? make_cpu_evaluator() : make_reference_evaluator();
}

}  // namespace knotwork::test
