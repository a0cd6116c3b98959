// One sample a lane. Highway includes this file once for each instruction set.
#include "cpu/kernels.hpp"

#include <array>

// Vectors of unknown length cannot be members of a struct, and the other two add little but build time.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/kernels.cpp"
#include <hwy/foreach_target.h>
// These must follow foreach_target.h.
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace knotwork::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;

constexpr std::size_t lanes = hn::MaxLanes(floats);
using Floats = hn::Vec<hn::ScalableTag<float>>;

/// A homogeneous point in each lane.
struct Points {
    Floats x, y, z, w;
};

HWY_INLINE Points times(Floats k, const Points& a) {
    return {k * a.x, k * a.y, k * a.z, k * a.w};
}

HWY_INLINE Points times_plus(Floats k, const Points& a, const Points& b) {
    return {hn::MulAdd(k, a.x, b.x), hn::MulAdd(k, a.y, b.y), hn::MulAdd(k, a.z, b.z), hn::MulAdd(k, a.w, b.w)};
}

/// A value and its derivative along u; or, as weights, a basis function and its derivative.
template <class T>
struct WithSlope {
    T value, slope;
};

using Basis = std::array<WithSlope<Floats>, max_degree + 1>;

/// The Bernstein basis of each lane. Where the points are anchored, the first one counts in full.
HWY_INLINE void fill_basis(int degree, Floats t, Floats anchored, Basis& basis) {
    const Floats one = hn::Set(floats, 1);
    const Floats s = one - t;
    basis[0].value = one;
    for (int n = 1; n < degree; ++n) {
        basis[n].value = t * basis[n - 1].value;
        for (int i = n - 1; i > 0; --i) basis[i].value = hn::MulAdd(s, basis[i].value, t * basis[i - 1].value);
        basis[0].value = s * basis[0].value;
    }
    const Floats order = hn::Set(floats, static_cast<float>(degree));
    Floats before = hn::Zero(floats);
    for (int i = 0; i <= degree; ++i) {
        const Floats lower = i < degree ? basis[i].value : hn::Zero(floats);
        basis[i] = {hn::MulAdd(s, lower, t * before), order * (before - lower)};
        before = lower;
    }
    const auto is_anchored = anchored > hn::Zero(floats);
    basis[0] = {hn::IfThenElse(is_anchored, one, basis[0].value), hn::IfThenZeroElse(is_anchored, basis[0].slope)};
}

/// The patch that each lane reads.
struct LanePatches {
    std::array<std::size_t, lanes> offsets;  ///< In elements.
    bool all_same;
    const glm::vec4* first;

    void note_sharing() { all_same = std::equal(offsets.begin() + 1, offsets.end(), offsets.begin()); }

    /// Patches that differ are laid side by side in `scratch`. Gather instructions take several times as long.
    HWY_INLINE void fetch(const glm::vec4* base, std::size_t stride, glm::vec4* scratch) {
        first = all_same ? base + offsets[0] : scratch;
        for (std::size_t lane = 0; lane < lanes && !all_same; ++lane) {
            const glm::vec4* patch = base + offsets[lane];
#pragma GCC unroll 6
            for (std::size_t element = 0; element < stride; ++element) scratch[element * lanes + lane] = patch[element];
        }
    }

    HWY_INLINE Points load(std::size_t element) const {
        if (all_same)
            return {hn::Set(floats, first[element].x), hn::Set(floats, first[element].y),
                    hn::Set(floats, first[element].z), hn::Set(floats, first[element].w)};
        Points points;
        hn::LoadInterleaved4(floats, &first[element * lanes].x, points.x, points.y, points.z, points.w);
        return points;
    }
};

/// Sums each row of control points along u.
HWY_INLINE void contract_rows(const FloatPatches& shape, const LanePatches& patches, Floats s,
                              WithSlope<Points>* rows) {
    Basis basis;
    fill_basis(shape.degree_u, s, patches.load(1).x, basis);
    std::size_t element = FloatPatches::header_size;
    for (int j = 0; j <= shape.degree_v; ++j) {
        const Points first = patches.load(element++);
        WithSlope<Points> sum{times(basis[0].value, first), times(basis[0].slope, first)};
        for (int i = 1; i <= shape.degree_u; ++i) {
            const Points point = patches.load(element++);
            sum = {times_plus(basis[i].value, point, sum.value), times_plus(basis[i].slope, point, sum.slope)};
        }
        rows[j] = sum;
    }
}

/// Three is prime to the number of lanes, so one shuffle can put each of a coordinate's values in the lane that it has
/// in one of the three vectors of packed points. Blends do the rest.
HWY_INLINE void store_packed(Floats x, Floats y, Floats z, float* to) {
    static constexpr auto tables = [] {
        std::pair<std::array<std::int32_t, 3 * lanes>, std::array<float, lanes + 2>> made{};
        for (std::size_t n = 0; n < 3 * lanes; ++n)
            made.first[n % 3 * lanes + n % lanes] = static_cast<std::int32_t>(n / 3);
        for (std::size_t n = 0; n < lanes + 2; ++n) made.second[n] = static_cast<float>(n % 3);
        return made;
    }();
    x = hn::TableLookupLanes(x, hn::SetTableIndices(floats, tables.first.data()));
    y = hn::TableLookupLanes(y, hn::SetTableIndices(floats, &tables.first[lanes]));
    z = hn::TableLookupLanes(z, hn::SetTableIndices(floats, &tables.first[2 * lanes]));
#pragma GCC unroll 3
    for (std::size_t k = 0; k < 3; ++k) {
        const Floats axes = hn::LoadU(floats, &tables.second[k * lanes % 3]);
        hn::StoreU(hn::IfThenElse(axes == hn::Zero(floats), x, hn::IfThenElse(axes == hn::Set(floats, 1), y, z)),
                   floats, to + k * lanes);
    }
}

/// `ahead` is how many samples on the next store to these columns will be. Rows are too far apart for the processor
/// to foresee that.
HWY_INLINE void store(std::span<glm::vec3> output, Range where, std::size_t ahead, Floats x, Floats y, Floats z) {
    if (where.end() + ahead <= output.size()) {
        const float* next = &output[where.first + ahead].x;
#pragma GCC unroll 3
        for (std::size_t n = 0; n < 3 * lanes; n += 16) __builtin_prefetch(next + n, 1, 2);
    }
    if (HWY_LIKELY(where.count == lanes)) {
        store_packed(x, y, z, &output[where.first].x);
        return;
    }
    std::array<glm::vec3, lanes> tail;
    store_packed(x, y, z, &tail[0].x);
    std::copy_n(tail.begin(), where.count, &output[where.first]);
}

HWY_NOINLINE void mend_singular_normals(const detail::Job& job, Range where, Floats area, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    std::array<float, lanes> squared;
    hn::StoreU(area, floats, squared.data());
    for (std::size_t lane = 0; lane < where.count; ++lane) {
        if (squared[lane] > singular_area * singular_area) continue;
        const std::size_t at = where.first + lane;
        outputs.normals[at] = grid.is_curve() ? glm::dvec3(0) : grid.normal(job.parameter(at - job.first));
    }
}

/// Sums the rows along v, leaves homogeneous coordinates, and stores all but the normal. Returns Su x Sv on the
/// patch's own scale. A `Degree` of 0 stands for `degree`.
template <int Degree>
HWY_INLINE Points finish(int degree, const WithSlope<Points>* rows, const Basis& basis, const Points& scales,
                         const glm::vec3& offset, Range where, std::size_t ahead, const Outputs& outputs) {
    Points h = times(basis[0].value, rows[0].value);
    Points hu = times(basis[0].value, rows[0].slope);
    Points hv = times(basis[0].slope, rows[0].value);
#pragma GCC unroll 3
    for (int j = 1; j <= (Degree == 0 ? degree : Degree); ++j) {
        h = times_plus(basis[j].value, rows[j].value, h);
        hu = times_plus(basis[j].value, rows[j].slope, hu);
        hv = times_plus(basis[j].slope, rows[j].value, hv);
    }
    const Floats inverse = hn::Set(floats, 1) / h.w;
    const Points p = times(inverse, h);
    const Points du = times_plus(hn::Neg(hu.w), p, hu);
    const Points dv = times_plus(hn::Neg(hv.w), p, hv);

    if (!outputs.positions.empty())
        store(outputs.positions, where, ahead, p.x + hn::Set(floats, offset.x), p.y + hn::Set(floats, offset.y),
              p.z + hn::Set(floats, offset.z));
    if (HWY_UNLIKELY(!outputs.du.empty())) {
        const Points scaled = times(inverse * scales.z, du);
        store(outputs.du, where, ahead, scaled.x, scaled.y, scaled.z);
    }
    if (HWY_UNLIKELY(!outputs.dv.empty())) {
        const Points scaled = times(inverse * scales.w, dv);
        store(outputs.dv, where, ahead, scaled.x, scaled.y, scaled.z);
    }
    const Points a = times((inverse * scales.x) * (inverse * scales.y), du);
    return {hn::MulSub(a.y, dv.z, a.z * dv.y), hn::MulSub(a.z, dv.x, a.x * dv.z), hn::MulSub(a.x, dv.y, a.y * dv.x),
            inverse};
}

HWY_INLINE void store_normal(const detail::Job& job, const Points& n, Range where, std::size_t ahead,
                             const Outputs& outputs) {
    const Floats area = hn::MulAdd(n.x, n.x, hn::MulAdd(n.y, n.y, n.z * n.z));
    Floats scale = hn::ApproximateReciprocalSqrt(area);
    scale = scale * hn::NegMulAdd(hn::Set(floats, 0.5F) * area, scale * scale, hn::Set(floats, 1.5F));
    store(outputs.normals, where, ahead, n.x * scale, n.y * scale, n.z * scale);
    if (HWY_UNLIKELY(!hn::AllTrue(floats, area > hn::Set(floats, singular_area * singular_area))))
        mend_singular_normals(job, where, area, outputs);
}

/// As `Axis::locate` for each lane. The searches take their steps together, so that none waits for its own last one.
HWY_INLINE void locate_lanes(const Axis& axis, const std::array<double, lanes>& ts,
                             std::array<std::size_t, lanes>& spans, std::array<float, lanes>& shares) {
    const double* ends = axis.breaks.data();
    spans.fill(0);
    for (std::size_t count = axis.spans(); count > 1; count -= count / 2) {
#pragma GCC unroll 16
        for (std::size_t lane = 0; lane < lanes; ++lane)
            spans[lane] += (count / 2) * static_cast<std::size_t>(ends[spans[lane] + count / 2] <= ts[lane]);
    }
    std::array<double, lanes> widths;
    std::array<double, lanes> starts;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        starts[lane] = ends[spans[lane]];
        widths[lane] = ends[spans[lane] + 1] - starts[lane];
    }
    for (std::size_t lane = 0; lane < lanes; ++lane)
        shares[lane] = static_cast<float>((ts[lane] - starts[lane]) / widths[lane]);
}

/// One vector of a grid's columns, and what they share for as long as the rows stay in one span.
struct Columns {
    Points scales;
    Floats s;
    LanePatches patches;
};

/// Two short loops let the processor work on several vectors at once, where one long one would wait on each.
template <int Degree>
HWY_NOINLINE void finish_row(const detail::Job& job, const Columns* groups, const WithSlope<Points>* sums,
                             const Basis& basis, Range samples, const Outputs& wanted) {
    // Copies, which the stores cannot be taken to change.
    const Outputs outputs = wanted;
    const glm::vec3 offset = job.offset();
    const int degree = job.shape->patches.degree_v;
    const std::size_t ahead = job.vs.size() > 1 ? job.us.size() : samples.count;
    const auto where = [&](std::size_t g) {
        return Range{samples.first + g * lanes, std::min(lanes, samples.count - g * lanes)};
    };
    std::array<Points, tile_columns / lanes> normals;
    for (std::size_t g = 0; g * lanes < samples.count; ++g)
        normals[g] =
            finish<Degree>(degree, sums + g * (degree + 1), basis, groups[g].scales, offset, where(g), ahead, outputs);
    for (std::size_t g = 0; g * lanes < samples.count && !outputs.normals.empty(); ++g)
        store_normal(job, normals[g], where(g), ahead, outputs);
}

}  // namespace

void points_kernel(const detail::Job& job, Range samples, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& shape = job.shape->patches;
    const glm::vec3 offset = job.offset();
    LanePatches patches{};
    std::vector<glm::vec4> scratch(shape.stride * lanes);
    std::array<float, lanes> s;
    std::array<float, lanes> t;
    std::array<WithSlope<Points>, max_degree + 1> rows;
    Basis basis;
    for (std::size_t first = samples.first; first < samples.end(); first += lanes) {
        const Range where{job.first + first, std::min(lanes, samples.end() - first)};
        std::array<std::array<double, lanes>, 2> parameters;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const glm::dvec2 uv = job.parameter(first + std::min(lane, where.count - 1));
            parameters[0][lane] = uv.x;
            parameters[1][lane] = uv.y;
        }
        std::array<std::array<std::size_t, lanes>, 2> spans;
        locate_lanes(grid.u(), parameters[0], spans[0], s);
        locate_lanes(grid.v(), parameters[1], spans[1], t);
        for (std::size_t lane = 0; lane < lanes; ++lane)
            patches.offsets[lane] = shape.stride * (spans[1][lane] * grid.u().spans() + spans[0][lane]);
        patches.note_sharing();
        patches.fetch(shape.data.data(), shape.stride, scratch.data());
        contract_rows(shape, patches, hn::LoadU(floats, s.data()), rows.data());
        fill_basis(shape.degree_v, hn::LoadU(floats, t.data()), patches.load(1).y, basis);
        const Points normals =
            finish<0>(shape.degree_v, rows.data(), basis, patches.load(0), offset, where, 4 * lanes, outputs);
        if (!outputs.normals.empty()) store_normal(job, normals, where, 4 * lanes, outputs);
    }
}

void grid_kernel(const detail::Job& job, Range columns, Range rows, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& shape = job.shape->patches;
    const auto finish_any_row = shape.degree_v == 1   ? finish_row<1>
                                : shape.degree_v == 2 ? finish_row<2>
                                : shape.degree_v == 3 ? finish_row<3>
                                                      : finish_row<0>;
    const std::size_t order_v = shape.degree_v + 1;
    const std::size_t vectors = (columns.count + lanes - 1) / lanes;

    std::array<Columns, tile_columns / lanes> groups;
    for (std::size_t g = 0; g < vectors; ++g) {
        std::array<float, lanes> s;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const SpanPlace u = grid.u().locate(job.us[std::min(columns.first + g * lanes + lane, columns.end() - 1)]);
            s[lane] = static_cast<float>(u.share);
            groups[g].patches.offsets[lane] = shape.stride * u.span;
        }
        groups[g].patches.note_sharing();
        groups[g].s = hn::LoadU(floats, s.data());
    }

    const auto memory = hwy::AllocateAligned<float>(vectors * order_v * sizeof(WithSlope<Points>) / sizeof(float));
    if (!memory) throw std::bad_alloc();
    auto* sums = reinterpret_cast<WithSlope<Points>*>(memory.get());
    Basis basis;
    std::vector<glm::vec4> scratch(shape.stride * lanes);
    std::size_t summed_span = grid.v().spans();
    for (std::size_t row = rows.first; row < rows.end(); ++row) {
        const SpanPlace v = grid.v().locate(job.vs[row]);
        const glm::vec4* first_patch = &shape.data[v.span * grid.u().spans() * shape.stride];
        for (std::size_t g = 0; g < vectors && v.span != summed_span; ++g) {
            groups[g].patches.fetch(first_patch, shape.stride, scratch.data());
            groups[g].scales = groups[g].patches.load(0);
            contract_rows(shape, groups[g].patches, groups[g].s, sums + g * order_v);
        }
        summed_span = v.span;
        fill_basis(shape.degree_v, hn::Set(floats, static_cast<float>(v.share)), hn::Set(floats, first_patch[1].y),
                   basis);
        finish_any_row(job, groups.data(), sums, basis,
                       {job.first + row * job.us.size() + columns.first, columns.count}, outputs);
    }
}

const char* target_name() {
    return hwy::TargetName(HWY_TARGET);
}

}  // namespace knotwork::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace knotwork::cpu {

HWY_EXPORT(points_kernel);
HWY_EXPORT(grid_kernel);
HWY_EXPORT(target_name);

void evaluate_points(const detail::Job& job, Range samples, const Outputs& outputs) {
    HWY_DYNAMIC_DISPATCH(points_kernel)(job, samples, outputs);
}

void evaluate_grid(const detail::Job& job, Range columns, Range rows, const Outputs& outputs) {
    HWY_DYNAMIC_DISPATCH(grid_kernel)(job, columns, rows, outputs);
}

const char* instruction_set() {
    return HWY_DYNAMIC_DISPATCH(target_name)();
}

}  // namespace knotwork::cpu
#endif
