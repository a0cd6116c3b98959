// Prepares samples whose results stay on the device. The host copies only shapes and parameters, and shaders find the
// spans, so that the host's time does not grow with a grid's size.
#include "gpu/evaluate/sample_pages.hpp"

namespace knotwork::gpu {

using knotwork::detail::Job;

void SamplePages::add(const knotwork::detail::BatchData& batch) {
    const std::vector<Degrees> kernels = kernel_degrees(batch, specialise_from_);
    for (std::size_t j = 0; j < batch.jobs.size(); ++j) {
        const Job& job = batch.jobs[j];
        job.is_grid() ? add_grid(job, kernels[j]) : add_points(job, kernels[j]);
    }
}

void SamplePages::add(const Job& job, const HostRange& parameters, std::uint32_t stride) {
    close_runs();
    shaders::SampleJob record = start_job(job, 0);
    record.count = parameters.count;
    add_to_run(record, {job.first + parameters.first, parameters.count}, Shader::sample_points_comp,
               kernel_degrees(job, parameters.count, specialise_from_));
    close_runs();
    SampleRun& run = runs.back();
    run.parameters = parameters;
    run.constants.parameter_offset = parameters.skipped_words;
    run.constants.parameter_stride = stride / 4;
    run.constants.parameter_v = job.shape->grid.is_curve() ? 0 : 1;
}

shaders::SampleJob SamplePages::start_job(const Job& job, std::size_t doubles) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& patches = job.shape->patches();
    const std::size_t break_count = grid.u().breaks.size() + grid.v().breaks.size();
    const std::size_t words = (shapes_.contains(job.shape) ? 0 : break_count + patches.data.size()) + doubles / 2 + 2 +
                              shaders::sample_job_size * (open_jobs_ + 1);
    if (pages.empty() || pages.back().size() + words > page_size_) {
        close_runs();
        pages.emplace_back().reserve(words);
        shapes_.clear();
    }
    Words& page = pages.back();
    const auto [stored, is_new] = shapes_.try_emplace(job.shape, end_of(page));
    if (is_new) {
        for (const Axis* axis : {&grid.u(), &grid.v()}) {
            for (const double t : axis->breaks) {
                const auto all = std::bit_cast<std::uint64_t>(t);
                page.push_back(bits(
                    shaders::split_double(static_cast<std::uint32_t>(all), static_cast<std::uint32_t>(all >> 32U)), 0));
            }
        }
        append(page, patches.data);
    }
    return {.breaks = stored->second,
            .spans_u = static_cast<std::uint32_t>(grid.u().spans()),
            .spans_v = static_cast<std::uint32_t>(grid.v().spans()),
            .patches = static_cast<std::uint32_t>(stored->second + break_count),
            .offset = job.offset(),
            .degree_u = static_cast<std::uint32_t>(patches.degree_u),
            .degree_v = static_cast<std::uint32_t>(patches.degree_v)};
}

std::uint32_t SamplePages::append_doubles(std::span<const std::byte> bytes) {
    Words& page = pages.back();
    const std::uint32_t first = end_of(page);
    page.resize(first + (bytes.size() + sizeof page[0] - 1) / sizeof page[0]);
    std::memcpy(&page[first].x, bytes.data(), bytes.size());
    return 2 * first;
}

/// A large grid is cut into bands of rows, and a row that is too long by itself into stretches.
void SamplePages::add_grid(const Job& job, Degrees degrees) {
    const std::size_t width = std::min(job.us.size(), run_samples);
    const std::size_t height = run_samples / width;
    for (std::size_t row = 0; row < job.vs.size(); row += height) {
        for (std::size_t column = 0; column < job.us.size(); column += width) {
            const std::span us = std::span(job.us).subspan(column, std::min(width, job.us.size() - column));
            const std::span vs = std::span(job.vs).subspan(row, std::min(height, job.vs.size() - row));
            shaders::SampleJob record = start_job(job, us.size() + vs.size());
            record.width = static_cast<std::uint32_t>(us.size());
            record.count = static_cast<std::uint32_t>(vs.size());
            record.us = append_doubles(std::as_bytes(us));
            record.vs = append_doubles(std::as_bytes(vs));
            add_to_run(
                record, {job.first + row * job.us.size() + column, us.size() * vs.size()},
                has_grid_kernel(degrees) && vs.size() > 1 ? Shader::sample_grid_comp : Shader::sample_points_comp,
                degrees);
        }
    }
}

void SamplePages::add_points(const Job& job, Degrees degrees) {
    for (std::size_t first = 0; first < job.points.size(); first += run_samples) {
        const std::span points = std::span(job.points).subspan(first, std::min(run_samples, job.points.size() - first));
        shaders::SampleJob record = start_job(job, 2 * points.size());
        record.count = static_cast<std::uint32_t>(points.size());
        record.us = append_doubles(std::as_bytes(points));
        add_to_run(record, {job.first + first, points.size()}, Shader::sample_points_comp, degrees);
    }
}

void SamplePages::add_to_run(shaders::SampleJob job, Range samples, Shader shader, Degrees degrees) {
    if (samples.end() - first_open_sample_ > run_samples) close_runs();
    if (open_.empty()) first_open_sample_ = samples.first;
    OpenRun& run = open_.try_emplace({shader, degrees}, OpenRun{samples}).first->second;
    run.samples.count = samples.end() - run.samples.first;
    job.first_sample = static_cast<std::uint32_t>(samples.first - run.samples.first);
    job.first_thread = run.threads;
    job.strip_rows = strip_rows_;
    const std::uint32_t strips = (job.count + strip_rows_ - 1) / strip_rows_;
    run.threads += shader == Shader::sample_grid_comp ? job.width * strips : static_cast<std::uint32_t>(samples.count);
    run.jobs.push_back(job);
    ++open_jobs_;
}

void SamplePages::close_runs() {
    for (const auto& [kernel, run] : open_) {
        runs.push_back({pages.size() - 1,
                        kernel.first,
                        kernel.second,
                        run.samples,
                        {append(pages.back(), run.jobs), static_cast<std::uint32_t>(run.jobs.size()), run.threads}});
    }
    open_.clear();
    open_jobs_ = 0;
}

}  // namespace knotwork::gpu
