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
constexpr hn::ScalableTag<std::int32_t> integers;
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
    std::array<std::int32_t, lanes> offsets;  ///< In floats, from `base`.
    const float* base;
    bool all_same;

    HWY_INLINE Points load(std::size_t element) const {
        const float* at = base + 4 * element;
        if (all_same) {
            at += offsets[0];
            return {hn::Set(floats, at[0]), hn::Set(floats, at[1]), hn::Set(floats, at[2]), hn::Set(floats, at[3])};
        }
        const auto index = hn::LoadU(integers, offsets.data());
        return {hn::GatherIndex(floats, at, index), hn::GatherIndex(floats, at + 1, index),
                hn::GatherIndex(floats, at + 2, index), hn::GatherIndex(floats, at + 3, index)};
    }

    void note_sharing() { all_same = std::equal(offsets.begin() + 1, offsets.end(), offsets.begin()); }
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

HWY_INLINE void store(std::span<glm::vec3> output, Range where, Floats x, Floats y, Floats z) {
    if (where.count == lanes) {
        hn::StoreInterleaved3(x, y, z, floats, &output[where.first].x);
        return;
    }
    std::array<glm::vec3, lanes> tail;
    hn::StoreInterleaved3(x, y, z, floats, &tail[0].x);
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

/// Sums the rows along v, leaves homogeneous coordinates, and stores what was asked for.
HWY_INLINE void finish(const detail::Job& job, int degree_v, const WithSlope<Points>* rows, const Basis& basis,
                       const Points& scales, const glm::vec3& offset, Range where, const Outputs& outputs) {
    Points h = times(basis[0].value, rows[0].value);
    Points hu = times(basis[0].value, rows[0].slope);
    Points hv = times(basis[0].slope, rows[0].value);
    for (int j = 1; j <= degree_v; ++j) {
        h = times_plus(basis[j].value, rows[j].value, h);
        hu = times_plus(basis[j].value, rows[j].slope, hu);
        hv = times_plus(basis[j].slope, rows[j].value, hv);
    }
    const Floats inverse = hn::Set(floats, 1) / h.w;
    const Points p = times(inverse, h);
    const Points du = times_plus(hn::Neg(hu.w), p, hu);
    const Points dv = times_plus(hn::Neg(hv.w), p, hv);

    if (!outputs.positions.empty()) {
        store(outputs.positions, where, p.x + hn::Set(floats, offset.x), p.y + hn::Set(floats, offset.y),
              p.z + hn::Set(floats, offset.z));
    }
    if (!outputs.du.empty()) {
        const Points scaled = times(inverse * scales.z, du);
        store(outputs.du, where, scaled.x, scaled.y, scaled.z);
    }
    if (!outputs.dv.empty()) {
        const Points scaled = times(inverse * scales.w, dv);
        store(outputs.dv, where, scaled.x, scaled.y, scaled.z);
    }
    if (outputs.normals.empty()) return;
    const Points a = times(inverse * scales.x, du);
    const Points b = times(inverse * scales.y, dv);
    const Floats x = hn::MulSub(a.y, b.z, a.z * b.y);
    const Floats y = hn::MulSub(a.z, b.x, a.x * b.z);
    const Floats z = hn::MulSub(a.x, b.y, a.y * b.x);
    const Floats area = hn::MulAdd(x, x, hn::MulAdd(y, y, z * z));
    Floats scale = hn::ApproximateReciprocalSqrt(area);
    scale = scale * hn::NegMulAdd(hn::Set(floats, 0.5F) * area, scale * scale, hn::Set(floats, 1.5F));
    store(outputs.normals, where, x * scale, y * scale, z * scale);
    if (!hn::AllTrue(floats, area > hn::Set(floats, singular_area * singular_area))) {
        mend_singular_normals(job, where, area, outputs);
    }
}

/// One vector of a grid's columns, and what they share for as long as the rows stay in one span.
struct Columns {
    Points scales;
    Floats s;
    LanePatches patches;
};

}  // namespace

void points_kernel(const detail::Job& job, Range samples, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& shape = job.shape->patches;
    const glm::vec3 offset = job.offset();
    LanePatches patches{};
    patches.base = &shape.data[0].x;
    std::array<float, lanes> s;
    std::array<float, lanes> t;
    std::array<WithSlope<Points>, max_degree + 1> rows;
    Basis basis;
    for (std::size_t first = samples.first; first < samples.end(); first += lanes) {
        const Range where{job.first + first, std::min(lanes, samples.end() - first)};
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const glm::dvec2 uv = job.parameter(first + std::min(lane, where.count - 1));
            const SpanPlace u = grid.u().locate(uv.x);
            const SpanPlace v = grid.v().locate(uv.y);
            s[lane] = static_cast<float>(u.share);
            t[lane] = static_cast<float>(v.share);
            patches.offsets[lane] = static_cast<std::int32_t>(4 * shape.stride * (v.span * grid.u().spans() + u.span));
        }
        patches.note_sharing();
        contract_rows(shape, patches, hn::LoadU(floats, s.data()), rows.data());
        fill_basis(shape.degree_v, hn::LoadU(floats, t.data()), patches.load(1).y, basis);
        finish(job, shape.degree_v, rows.data(), basis, patches.load(0), offset, where, outputs);
    }
}

void grid_kernel(const detail::Job& job, Range columns, Range rows, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& shape = job.shape->patches;
    const glm::vec3 offset = job.offset();
    const std::size_t order_v = shape.degree_v + 1;
    const std::size_t vectors = (columns.count + lanes - 1) / lanes;

    std::array<Columns, tile_columns / lanes> groups;
    for (std::size_t g = 0; g < vectors; ++g) {
        std::array<float, lanes> s;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const SpanPlace u = grid.u().locate(job.us[std::min(columns.first + g * lanes + lane, columns.end() - 1)]);
            s[lane] = static_cast<float>(u.share);
            groups[g].patches.offsets[lane] = static_cast<std::int32_t>(4 * shape.stride * u.span);
        }
        groups[g].patches.note_sharing();
        groups[g].s = hn::LoadU(floats, s.data());
    }

    const auto memory = hwy::AllocateAligned<float>(vectors * order_v * sizeof(WithSlope<Points>) / sizeof(float));
    if (!memory) throw std::bad_alloc();
    auto* sums = reinterpret_cast<WithSlope<Points>*>(memory.get());
    Basis basis;
    std::size_t summed_span = grid.v().spans();
    for (std::size_t row = rows.first; row < rows.end(); ++row) {
        const SpanPlace v = grid.v().locate(job.vs[row]);
        const glm::vec4* first_patch = &shape.data[v.span * grid.u().spans() * shape.stride];
        for (std::size_t g = 0; g < vectors && v.span != summed_span; ++g) {
            groups[g].patches.base = &first_patch->x;
            groups[g].scales = groups[g].patches.load(0);
            contract_rows(shape, groups[g].patches, groups[g].s, sums + g * order_v);
        }
        summed_span = v.span;
        fill_basis(shape.degree_v, hn::Set(floats, static_cast<float>(v.share)), hn::Set(floats, first_patch[1].y),
                   basis);
        for (std::size_t g = 0; g < vectors; ++g) {
            const Range where{job.first + row * job.us.size() + columns.first + g * lanes,
                              std::min(lanes, columns.count - g * lanes)};
            finish(job, shape.degree_v, sums + g * order_v, basis, groups[g].scales, offset, where, outputs);
        }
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
