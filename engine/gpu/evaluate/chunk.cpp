// Prepares samples whose results go back to the host. Each becomes a record of its patch and its place in that patch,
// and a grid becomes columns, which share most of their work. Records are grouped by degree, so that a common degree
// can have a kernel of its own.
#include "gpu/evaluate/chunk.hpp"

#include "shaders/layouts/shared.h"

namespace knotwork::gpu {
namespace {

using knotwork::detail::Job;

/// Above this, a kernel's rows no longer fit in registers.
constexpr int highest_specialised_degree = 9;
/// Control points read in one submission, which keeps it far from any watchdog's two seconds.
constexpr std::size_t most_work = 400'000'000;

class Cutter {
public:
    Cutter(const ChunkLimits& limits, const std::function<void(Chunk&)>& run) : limits_(limits), run_(run) {}

    void add(const Job& job, Degrees degrees) {
        const FloatPatches& shape = job.shape->patches();
        const std::size_t strip_words =
            shape.stride * job.shape->grid.u().spans() + job.us.size() + shaders::grid_strip_rows + 2;
        // A strip brings a whole row of patches with it, which a few columns would not repay.
        if (degrees != Degrees() && job.us.size() >= job.shape->grid.u().spans() && job.vs.size() >= 2 &&
            job.us.size() <= limits_.samples && 2 * strip_words <= limits_.input_words) {
            add_grid(job, degrees, strip_words);
        } else {
            add_points(job, degrees);
        }
    }

    void flush() {
        if (chunk_.samples.count > 0) run_(chunk_);
        chunk_ = {.samples = {chunk_.samples.end(), 0}};
        records_ = work_ = 0;
    }

private:
    /// Starts a new chunk unless this much more fits. Returns whether it did.
    bool make_room(std::size_t samples, std::size_t words) {
        const bool full = chunk_.samples.count + samples > limits_.samples ||
                          chunk_.data.size() + records_ + words > limits_.input_words || work_ > most_work;
        if (full) flush();
        return full;
    }

    void add_points(const Job& job, Degrees degrees) {
        const BezierGrid& grid = job.shape->grid;
        const FloatPatches& shape = job.shape->patches();
        std::vector<std::uint32_t> copied(grid.u().spans() * grid.v().spans());
        Words* records = &chunk_.points[degrees];
        for (std::size_t i = 0; i < job.size(); ++i) {
            if (make_room(1, shape.stride + 2)) {
                std::fill(copied.begin(), copied.end(), 0);
                records = &chunk_.points[degrees];
            }
            const glm::dvec2 uv = job.parameter(i);
            const SpanPlace u = grid.u().locate(uv.x);
            const SpanPlace v = grid.v().locate(uv.y);
            const std::size_t patch = v.span * grid.u().spans() + u.span;
            if (copied[patch] == 0) {
                chunk_.data.push_back(bits(job.offset(), 0));
                copied[patch] = append(chunk_.data, std::span(shape.data).subspan(patch * shape.stride, shape.stride));
            }
            records->emplace_back(copied[patch], bits(u.share), bits(v.share), chunk_.samples.count++);
            ++records_;
            work_ += shape.stride;
        }
    }

    void add_grid(const Job& job, Degrees degrees, std::size_t strip_words) {
        const Axis& axis = job.shape->grid.v();
        const std::size_t stride = job.shape->patches().stride;
        const std::size_t span_words = stride * job.shape->grid.u().spans();
        const std::size_t width = job.us.size();
        std::vector<SpanPlace> columns;
        columns.reserve(width);
        for (const double u : job.us) columns.push_back(job.shape->grid.u().locate(u));
        std::size_t copied_span = axis.spans();
        std::uint32_t patches = 0;
        for (std::size_t row = 0; row < job.vs.size();) {
            const std::size_t span = axis.locate(job.vs[row]).span;
            if (make_room(width, strip_words) || span != copied_span)
                patches =
                    append(chunk_.data, std::span(job.shape->patches().data).subspan(span * span_words, span_words));
            copied_span = span;

            // A span's rows are shared out evenly, since each strip pays for summing along u.
            std::size_t in_span = 1;
            while (in_span < 8 * std::size_t{limits_.strip_rows} && row + in_span < job.vs.size() &&
                   axis.locate(job.vs[row + in_span]).span == span)
                ++in_span;
            const std::size_t strips = (in_span + limits_.strip_rows - 1) / limits_.strip_rows;
            const std::size_t rows =
                std::min((in_span + strips - 1) / strips, (limits_.samples - chunk_.samples.count) / width);
            const std::uint32_t strip = end_of(chunk_.data);
            chunk_.data.insert(chunk_.data.end(), {{rows, width, 0, 0}, bits(job.offset(), 0)});
            for (std::size_t j = row; j < row + rows; ++j)
                chunk_.data.emplace_back(bits(axis.locate(job.vs[j]).share), 0, 0, 0);
            Words& records = chunk_.columns[degrees];
            for (std::size_t i = 0; i < width; ++i)
                records.emplace_back(patches + columns[i].span * stride, bits(columns[i].share),
                                     chunk_.samples.count + i, strip);
            records_ += width;
            chunk_.samples.count += rows * width;
            row += rows;
        }
    }

    const ChunkLimits& limits_;
    const std::function<void(Chunk&)>& run_;
    Chunk chunk_;
    std::size_t records_ = 0;
    std::size_t work_ = 0;
};

}  // namespace

Degrees kernel_degrees(const Job& job, std::size_t alike, std::size_t specialise_from) {
    const FloatPatches& shape = job.shape->patches();
    const bool special =
        alike >= specialise_from && std::max(shape.degree_u, shape.degree_v) <= highest_specialised_degree;
    return special ? Degrees(shape.degree_u, shape.degree_v) : Degrees();
}

std::vector<Degrees> kernel_degrees(const knotwork::detail::BatchData& batch, std::size_t specialise_from) {
    const auto degrees_of = [](const Job& job) {
        return Degrees(job.shape->patches().degree_u, job.shape->patches().degree_v);
    };
    std::map<Degrees, std::size_t> samples;
    for (const Job& job : batch.jobs) samples[degrees_of(job)] += job.size();
    std::vector<Degrees> kernels;
    kernels.reserve(batch.jobs.size());
    for (const Job& job : batch.jobs) kernels.push_back(kernel_degrees(job, samples[degrees_of(job)], specialise_from));
    return kernels;
}

void for_each_chunk(const knotwork::detail::BatchData& batch, const ChunkLimits& limits,
                    const std::function<void(Chunk&)>& run) {
    Cutter cutter(limits, run);
    const std::vector<Degrees> kernels = kernel_degrees(batch, limits.specialise_from);
    for (std::size_t j = 0; j < kernels.size(); ++j) cutter.add(batch.jobs[j], kernels[j]);
    cutter.flush();
}

}  // namespace knotwork::gpu
