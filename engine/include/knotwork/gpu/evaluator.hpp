#pragma once

#include "knotwork/evaluate.hpp"
#include "knotwork/gpu/device.hpp"

namespace knotwork::gpu {

/// Evaluates batches in compute shaders. Jobs past the device's limits are split. It submits, and waits.
/// To leave the results on the device, see `DeviceBatch`.
class KNOTWORK_API ComputeEvaluator final : public Evaluator {
public:
    explicit ComputeEvaluator(const Device& device);
    ~ComputeEvaluator() override;

    std::string description() const override;
    /// The time that the last batch spent in shaders, without transfers; 0 if the device has no timer.
    double kernel_seconds() const;

    struct KNOTWORK_HIDDEN State;

private:
    friend knotwork::detail::Access;
    void run(const knotwork::detail::BatchData& batch, const Outputs& outputs) override;

    std::unique_ptr<State> state_;
};

}  // namespace knotwork::gpu
