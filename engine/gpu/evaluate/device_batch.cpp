// Uploads the pages of a batch once, and records a dispatch for each run of its samples into the host's buffer.
#include "knotwork/gpu/device_batch.hpp"

#include <utility>

#include "base/fail.hpp"
#include "gpu/evaluate/evaluator_state.hpp"
#include "gpu/evaluate/sample_pages.hpp"
#include "spline/checks.hpp"

namespace knotwork::gpu {

struct DeviceBatch::State {
    struct Dispatch {
        VkPipeline pipeline;
        DescriptorSet set;
        shaders::SampleConstants constants;
    };

    explicit State(const ComputeEvaluator::State& evaluator) : kernels(evaluator.kernels), laid_out(evaluator.limits) {}

    Range add(const std::shared_ptr<const knotwork::detail::Prepared>& shape, const ParameterBuffer& from,
              const glm::dvec3& origin) {
        const std::uint32_t bytes = shape->grid.is_curve() ? 4 : 8;
        if (is_uploaded) fail(ErrorCode::invalid_argument, "jobs must be added before any target");
        if (from.buffer == VK_NULL_HANDLE) fail(ErrorCode::invalid_argument, "the parameters have no buffer");
        if (from.stride < bytes || from.stride % 4 != 0)
            fail(ErrorCode::invalid_argument, "the stride of the parameters must be a multiple of 4, from {}", bytes);
        if (!is_finite(origin)) fail(ErrorCode::invalid_argument, "the origin is not finite");
        check_size(*shape);
        const std::size_t most = std::clamp<std::size_t>(
            kernels->context->limits.maxStorageBufferRange / 2 / from.stride, 1, SamplePages::run_samples);
        for (std::size_t first = 0; first < from.count; first += most) {
            const std::size_t count = std::min(most, from.count - first);
            // The last stride need not be whole.
            HostRange range = bind_range(*kernels->context, from.buffer, from.offset + first * from.stride,
                                         (count - 1) * from.stride + bytes, "parameters");
            range.first = static_cast<std::uint32_t>(first);
            range.count = static_cast<std::uint32_t>(count);
            laid_out.add({.shape = shape, .origin = origin, .first = size}, range, from.stride);
        }
        return {std::exchange(size, size + from.count), from.count};
    }

    void check_size(const knotwork::detail::Prepared& shape) const {
        bindable(*kernels->context, std::span(shape.patches().data).size_bytes(), "patches of one shape");
    }

    void upload() {
        laid_out.close_runs();
        std::vector<FilledBuffer> filled;
        for (const Words& page : laid_out.pages) {
            bindable(*kernels->context, std::span(page).size_bytes(), "patches and parameters of one job");
            filled.emplace_back(*kernels->context, std::as_bytes(std::span(page)));
        }
        pages = std::move(filled);
        laid_out.pages.clear();
        is_uploaded = true;
    }

    std::shared_ptr<Kernels> kernels;
    SamplePages laid_out;
    std::size_t size = 0;
    bool is_uploaded = false;
    std::vector<FilledBuffer> pages;
    std::vector<Buffer> staging;
    std::vector<std::vector<Dispatch>> targets;
};

DeviceBatch::DeviceBatch(ComputeEvaluator& evaluator, const Batch& batch)
    : state_(std::make_unique<State>(knotwork::detail::Access::state_of(evaluator))) {
    for (const knotwork::detail::Job& job : knotwork::detail::Access::of(batch).jobs) state_->check_size(*job.shape);
    state_->laid_out.add(knotwork::detail::Access::of(batch));
    state_->size = batch.size();
}

DeviceBatch::DeviceBatch(DeviceBatch&& other) noexcept = default;
DeviceBatch& DeviceBatch::operator=(DeviceBatch&& other) noexcept = default;
DeviceBatch::~DeviceBatch() = default;

Range DeviceBatch::add_points(const PreparedSurface& surface, const ParameterBuffer& parameters,
                              const glm::dvec3& origin) {
    return state_->add(knotwork::detail::Access::of(surface), parameters, origin);
}

Range DeviceBatch::add_curve(const PreparedCurve& curve, const ParameterBuffer& parameters, const glm::dvec3& origin) {
    return state_->add(knotwork::detail::Access::of(curve), parameters, origin);
}

std::size_t DeviceBatch::size() const {
    return state_->size;
}

std::size_t DeviceBatch::add_target(const SampleTarget& target) {
    const SampleLayout& layout = target.layout;
    check_attributes(layout.stride, {{layout.position, 12}, {layout.normal, 12}, {layout.du, 12}, {layout.dv, 12}});
    if (target.buffer == VK_NULL_HANDLE) fail(ErrorCode::invalid_argument, "the target has no buffer");
    if (!state_->is_uploaded) state_->upload();
    Kernels& kernels = *state_->kernels;
    std::vector<State::Dispatch> dispatches;
    for (const SampleRun& run : state_->laid_out.runs) {
        const HostRange output =
            bind_range(*kernels.context, target.buffer, target.offset + run.samples.first * layout.stride,
                       run.samples.count * layout.stride, "samples");
        shaders::SampleConstants constants = run.constants;
        constants.stride = layout.stride / 4;
        constants.position = word_of(layout.position, output.skipped_words);
        constants.normal = word_of(layout.normal, output.skipped_words);
        constants.du = word_of(layout.du, output.skipped_words);
        constants.dv = word_of(layout.dv, output.skipped_words);
        const VkDescriptorBufferInfo page = whole(state_->pages[run.page]);
        dispatches.push_back({kernels.for_batch(run.shader, run.degrees),
                              {*kernels.context,
                               kernels.batch_layout,
                               {page, output.range, run.parameters ? run.parameters->range : page}},
                              constants});
    }
    state_->targets.push_back(std::move(dispatches));
    return state_->targets.size() - 1;
}

void DeviceBatch::record(VkCommandBuffer commands, std::size_t target) {
    if (target >= state_->targets.size()) fail(ErrorCode::invalid_argument, "target {} was not added", target);
    const Context& context = *state_->kernels->context;
    constexpr VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
    for (FilledBuffer& page : state_->pages) {
        Buffer staging = page.record_upload(context, commands);
        if (staging.size() == 0) continue;
        state_->staging.push_back(std::move(staging));
        barrier(context, commands, VK_PIPELINE_STAGE_TRANSFER_BIT, compute);
    }
    for (const State::Dispatch& each : state_->targets[target]) {
        // Their samples are apart, but validation cannot know that.
        if (&each != state_->targets[target].data()) barrier(context, commands, compute, compute);
        each.set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
        state_->kernels->batch_layout.push(commands, each.constants);
        dispatch(context, commands, each.pipeline,
                 (each.constants.thread_count + shaders::group_size - 1) / shaders::group_size);
    }
}

}  // namespace knotwork::gpu
