#include "tests/support/support.hpp"

#ifdef KNOTWORK_GPU
#include "gpu/evaluator_state.hpp"
#include "tests/gpu/device.hpp"
#endif

namespace knotwork::test {

std::vector<std::string> backend_names() {
#ifdef KNOTWORK_GPU
    return {"reference", "cpu", "gpu", "gpu_split"};
#else
    return {"reference", "cpu"};
#endif
}

std::unique_ptr<Evaluator> make_backend(const std::string& name) {
#ifdef KNOTWORK_GPU
    if (name == "gpu") return std::make_unique<gpu::ComputeEvaluator>(device());
    if (name == "gpu_split") {
        auto split = std::make_unique<gpu::ComputeEvaluator>(modest_device());
        detail::Access::state_of(*split).limits = {.samples = 150, .input_words = 3000, .specialise_from = 200};
        return split;
    }
#endif
    return name == "cpu" ? make_cpu_evaluator() : make_reference_evaluator();
}

}  // namespace knotwork::test
