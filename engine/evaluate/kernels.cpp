// One sample a lane. Highway includes this file once for each instruction set.
#include "evaluate/kernels.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <new>

#include "base/unused_targets.hpp"

#define HWY_DISABLED_TARGETS KNOTWORK_UNUSED_TARGETS
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evaluate/kernels.cpp"
#include <hwy/foreach_target.h>
// These must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace knotwork::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

struct FreeVectors {
    static constexpr std::align_val_t alignment{64};
    void operator()(void* memory) const { ::operator delete(memory, alignment); }
};

constexpr hn::ScalableTag<float> floats;

constexpr std::size_t lanes = hn::MaxLanes(floats);
using Floats = hn::Vec<hn::ScalableTag<float>>;

constexpr std::size_t band_rows = std::min<std::size_t>(lanes, 4);
/// How many samples along a row memory is asked for ahead of time.
constexpr std::size_t lookahead = 64;

/// A homogeneous point in each lane.
struct Points {
    // On Arm, GCC would compile implicit constructors, here and below, without this target's instructions.
    Points() {}
    HWY_INLINE Points(Floats x_lanes, Floats y_lanes, Floats z_lanes, Floats w_lanes)
        : x(x_lanes), y(y_lanes), z(z_lanes), w(w_lanes) {}

    Floats x, y, z, w;
};

HWY_INLINE Points times(Floats k, const Points& a) {
    return {k * a.x, k * a.y, k * a.z, k * a.w};
}

HWY_INLINE Points times_plus(Floats k, const Points& a, const Points& b) {
    return {hn::MulAdd(k, a.x, b.x), hn::MulAdd(k, a.y, b.y), hn::MulAdd(k, a.z, b.z), hn::MulAdd(k, a.w, b.w)};
}

HWY_INLINE Points in_lanes(const glm::vec4* packed) {
    Points points;
    hn::LoadInterleaved4(floats, &packed->x, points.x, points.y, points.z, points.w);
    return points;
}

struct Vectors {
    Vectors() {}
    HWY_INLINE Vectors(Floats x_lanes, Floats y_lanes, Floats z_lanes) : x(x_lanes), y(y_lanes), z(z_lanes) {}

    Floats x, y, z;
};

/// b - k a
HWY_INLINE Vectors times_from(Floats k, const Vectors& a, const Points& b) {
    return {hn::NegMulAdd(k, a.x, b.x), hn::NegMulAdd(k, a.y, b.y), hn::NegMulAdd(k, a.z, b.z)};
}

/// A value and its derivative along u; or, as weights, a basis function and its derivative.
template <class T>
struct WithSlope {
    WithSlope() {}
    HWY_INLINE WithSlope(const T& its_value, const T& its_slope) : value(its_value), slope(its_slope) {}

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
    /// If there are at most two, one after the other, how many lanes read the first. Otherwise 0.
    std::size_t leading;
    const glm::vec4* first;
    const glm::vec4* last;

    void note_sharing() {
        const auto end_of_run = [&](auto from) {
            return std::find_if(from, offsets.end(), [&](std::size_t offset) { return offset != *from; });
        };
        const auto second = end_of_run(offsets.begin());
        leading = end_of_run(second) == offsets.end() ? second - offsets.begin() : 0;
    }

    /// Many patches are laid side by side in `scratch`. Gather instructions take several times as long.
    HWY_INLINE void fetch(const glm::vec4* base, std::size_t stride, glm::vec4* scratch) {
        first = leading > 0 ? base + offsets.front() : scratch;
        last = base + offsets.back();
        for (std::size_t lane = 0; lane < lanes && leading == 0; ++lane) {
            const glm::vec4* patch = base + offsets[lane];
#pragma GCC unroll 6
            for (std::size_t element = 0; element < stride; ++element) scratch[element * lanes + lane] = patch[element];
        }
    }

    HWY_INLINE Points load(std::size_t element) const {
        if (leading == 0) return in_lanes(first + element * lanes);
        const auto in_first = hn::FirstN(floats, leading);
        const glm::vec4& a = first[element];
        const glm::vec4& b = last[element];
        return {hn::IfThenElse(in_first, hn::Set(floats, a.x), hn::Set(floats, b.x)),
                hn::IfThenElse(in_first, hn::Set(floats, a.y), hn::Set(floats, b.y)),
                hn::IfThenElse(in_first, hn::Set(floats, a.z), hn::Set(floats, b.z)),
                hn::IfThenElse(in_first, hn::Set(floats, a.w), hn::Set(floats, b.w))};
    }
};

/// Sums each row of control points along u.
HWY_INLINE void contract_rows(const FloatPatches& shape, const LanePatches& patches, const Basis& basis,
                              WithSlope<Points>* rows) {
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

#if HWY_TARGET == HWY_AVX3 && defined(__GNUC__)
/// The `Part`th vector of packed points: x and y go to their places, and then z.
template <std::size_t Part, std::size_t... Lane>
HWY_INLINE void store_part(Floats x, Floats y, Floats z, float* to, std::index_sequence<Lane...> /*lanes*/) {
    constexpr std::size_t at = Part * lanes;
    const auto xy = __builtin_shufflevector(x.raw, y.raw, ((at + Lane) / 3 + ((at + Lane) % 3 == 1 ? lanes : 0))...);
    const auto xyz = __builtin_shufflevector(xy, z.raw, ((at + Lane) % 3 == 2 ? lanes + (at + Lane) / 3 : Lane)...);
    std::memcpy(to + at, &xyz, sizeof xyz);
}
#endif

HWY_INLINE void store_packed(Floats x, Floats y, Floats z, float* to) {
#if HWY_TARGET == HWY_AVX3 && defined(__GNUC__)
    // Half as many instructions as Highway's own, with shuffles that take two vectors.
    store_part<0>(x, y, z, to, std::make_index_sequence<lanes>());
    store_part<1>(x, y, z, to, std::make_index_sequence<lanes>());
    store_part<2>(x, y, z, to, std::make_index_sequence<lanes>());
#else
    hn::StoreInterleaved3(x, y, z, floats, to);
#endif
}

/// `ahead` is how many samples on the next store to these columns will be. Rows are too far apart for the processor
/// to foresee that.
HWY_INLINE void store(std::span<glm::vec3> output, Range where, std::size_t ahead, Floats x, Floats y, Floats z) {
#ifdef __GNUC__
    if (HWY_LIKELY(where.end() + ahead <= output.size())) {
        const float* next = &output[where.first + ahead].x;
#pragma GCC unroll 3
        for (std::size_t n = 0; n < 3 * lanes; n += 16) __builtin_prefetch(next + n, 1, 3);
    }
#endif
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

/// A homogeneous point with its derivatives.
struct Jets {
    Points h, hu, hv;
};

/// Sums the rows along v. A `Degree` of 0 stands for `degree`; any other is for rows that are anchored, as most are.
template <int Degree, class Weights>
HWY_INLINE Jets contract_columns(int degree, const WithSlope<Points>* rows, const Weights& basis) {
    constexpr bool anchored = Degree != 0;
    Points h = anchored ? rows[0].value : times(basis[0].value, rows[0].value);
    Points hu = anchored ? rows[0].slope : times(basis[0].value, rows[0].slope);
    Points hv = times(basis[anchored ? 1 : 0].slope, rows[anchored ? 1 : 0].value);
#pragma GCC unroll 3
    for (int j = 1; j <= (anchored ? Degree : degree); ++j) {
        h = times_plus(basis[j].value, rows[j].value, h);
        hu = times_plus(basis[j].value, rows[j].slope, hu);
        if (!anchored || j > 1) hv = times_plus(basis[j].slope, rows[j].value, hv);
    }
    return {h, hu, hv};
}

/// Both sums where each lane has a patch of its own. A lane at a time, with one control point in a short vector,
/// only the three results need to be turned into lanes. A `Degree` of 0 stands for the shape's.
template <int Degree>
HWY_INLINE Jets contract_apart(const FloatPatches& shape, const LanePatches& patches, const Basis& along_u,
                               const Basis& along_v) {
    constexpr hn::CappedTag<float, 4> four;
    const int degree_u = Degree == 0 ? shape.degree_u : Degree;
    const int degree_v = Degree == 0 ? shape.degree_v : Degree;
    std::array<std::array<glm::vec4, lanes>, 3> sums;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const auto spread = [&](const Floats& all) {
            return hn::Set(four, reinterpret_cast<const float*>(&all)[lane]);
        };
        const glm::vec4* next = &shape.data[patches.offsets[lane] + FloatPatches::header_size];
        auto h = hn::Zero(four);
        auto hu = h;
        auto hv = h;
#pragma GCC unroll 4
        for (int j = 0; j <= degree_v; ++j) {
            auto value = hn::Zero(four);
            auto slope = value;
#pragma GCC unroll 4
            for (int i = 0; i <= degree_u; ++i) {
                const auto point = hn::LoadU(four, &next++->x);
                value = hn::MulAdd(spread(along_u[i].value), point, value);
                slope = hn::MulAdd(spread(along_u[i].slope), point, slope);
            }
            h = hn::MulAdd(spread(along_v[j].value), value, h);
            hu = hn::MulAdd(spread(along_v[j].value), slope, hu);
            hv = hn::MulAdd(spread(along_v[j].slope), value, hv);
        }
        hn::StoreU(h, four, &sums[0][lane].x);
        hn::StoreU(hu, four, &sums[1][lane].x);
        hn::StoreU(hv, four, &sums[2][lane].x);
    }
    return {in_lanes(sums[0].data()), in_lanes(sums[1].data()), in_lanes(sums[2].data())};
}

/// Leaves homogeneous coordinates, and stores all but the normal. `area` gets Su x Sv on the patch's own scale.
HWY_INLINE void finish(const Jets& jets, const Points& scales, const Vectors& offset, Range where, std::size_t ahead,
                       const Outputs& outputs, Vectors& area) {
    const auto& [h, hu, hv] = jets;
    const Floats inverse = hn::Set(floats, 1) / h.w;
    const Vectors p{inverse * h.x, inverse * h.y, inverse * h.z};
    const Vectors du = times_from(hu.w, p, hu);
    const Vectors dv = times_from(hv.w, p, hv);

    if (HWY_LIKELY(!outputs.positions.empty()))
        store(outputs.positions, where, ahead, p.x + offset.x, p.y + offset.y, p.z + offset.z);
    if (HWY_UNLIKELY(!outputs.du.empty())) {
        const Floats k = inverse * scales.z;
        store(outputs.du, where, ahead, k * du.x, k * du.y, k * du.z);
    }
    if (HWY_UNLIKELY(!outputs.dv.empty())) {
        const Floats k = inverse * scales.w;
        store(outputs.dv, where, ahead, k * dv.x, k * dv.y, k * dv.z);
    }
    const Floats k = (inverse * scales.x) * (inverse * scales.y);
    const Vectors a{k * du.x, k * du.y, k * du.z};
    area.x = hn::MulSub(a.y, dv.z, a.z * dv.y);
    area.y = hn::MulSub(a.z, dv.x, a.x * dv.z);
    area.z = hn::MulSub(a.x, dv.y, a.y * dv.x);
}

HWY_INLINE void store_normal(const detail::Job& job, const Vectors& n, Range where, std::size_t ahead,
                             const Outputs& outputs) {
    const Floats area = hn::MulAdd(n.x, n.x, hn::MulAdd(n.y, n.y, n.z * n.z));
    Floats scale = hn::ApproximateReciprocalSqrt(area);
    scale = scale * hn::NegMulAdd(hn::Set(floats, 0.5F) * area, scale * scale, hn::Set(floats, 1.5F));
    store(outputs.normals, where, ahead, n.x * scale, n.y * scale, n.z * scale);
    if (HWY_UNLIKELY(!hn::AllTrue(floats, area > hn::Set(floats, singular_area * singular_area))))
        mend_singular_normals(job, where, area, outputs);
}

HWY_INLINE Vectors offset_of(const detail::Job& job) {
    const glm::vec3 offset = job.offset();
    return {hn::Set(floats, offset.x), hn::Set(floats, offset.y), hn::Set(floats, offset.z)};
}

/// Finds the spans by proportion, which is right where knots are evenly spaced. Returns whether it was.
HWY_INLINE bool guess_spans(const Axis& axis, const std::array<double, lanes>& ts,
                            std::array<std::size_t, lanes>& spans) {
    const double* ends = axis.breaks.data();
    const auto count = static_cast<std::ptrdiff_t>(axis.spans());
    const double rate = static_cast<double>(count) / (ends[count] - ends[0]);
#pragma GCC unroll 16
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const double place = (ts[lane] - ends[0]) * rate;
        if (!(place >= 0 && place < static_cast<double>(count))) return false;
        spans[lane] = static_cast<std::ptrdiff_t>(place);
        if (ts[lane] < ends[spans[lane]] || ts[lane] >= ends[spans[lane] + 1]) return false;
    }
    return true;
}

/// The searches take their steps together, so that none waits for its own last one.
HWY_INLINE void search_spans(const Axis& axis, const std::array<double, lanes>& ts,
                             std::array<std::size_t, lanes>& spans) {
    const double* ends = axis.breaks.data();
    spans.fill(0);
    for (std::size_t count = axis.spans(); count > 1; count -= count / 2) {
#pragma GCC unroll 16
        for (std::size_t lane = 0; lane < lanes; ++lane)
            spans[lane] += (count / 2) * static_cast<std::size_t>(ends[spans[lane] + count / 2] <= ts[lane]);
    }
}

/// As `Axis::locate` for each lane.
HWY_INLINE void locate_lanes(const Axis& axis, const std::array<double, lanes>& ts,
                             std::array<std::size_t, lanes>& spans, std::array<float, lanes>& shares) {
    const double* ends = axis.breaks.data();
    if (!guess_spans(axis, ts, spans)) search_spans(axis, ts, spans);
    std::array<double, lanes> widths;
    std::array<double, lanes> starts;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        starts[lane] = ends[spans[lane]];
        widths[lane] = ends[spans[lane] + 1] - starts[lane];
    }
    for (std::size_t lane = 0; lane < lanes; ++lane)
        shares[lane] = static_cast<float>((ts[lane] - starts[lane]) / widths[lane]);
}

/// The same for the first of `ts`. The last is repeated if they are too few.
HWY_INLINE void locate_run(const Axis& axis, std::span<const double> ts, std::array<std::size_t, lanes>& spans,
                           std::array<float, lanes>& shares) {
    std::array<double, lanes> padded;
    for (std::size_t lane = 0; lane < lanes; ++lane) padded[lane] = ts[std::min(lane, ts.size() - 1)];
    locate_lanes(axis, padded, spans, shares);
}

/// One vector of a grid's columns, and what they share for as long as the rows stay in one span.
struct Columns {
    Columns() {}

    Points scales;
    Floats s;
    LanePatches patches;
};

/// One lane of a basis, in every lane.
struct OneLane {
    const Basis& basis;
    std::size_t lane;

    HWY_INLINE WithSlope<Floats> operator[](int j) const {
        const auto* values = reinterpret_cast<const float*>(&basis[j]);
        return {hn::Set(floats, values[lane]), hn::Set(floats, values[lanes + lane])};
    }
};

/// Rows of a tile that lie in one span. Taken together, they read each column's sums from the nearest cache.
struct Band {
    const Basis& basis;  ///< A row in each lane.
    std::size_t first_lane;
    std::size_t rows;
    Range samples;  ///< Of its first row.
};

/// Two short loops let the processor work on several vectors at once, where one long one would wait on each.
template <int Degree>
HWY_NOINLINE void finish_band(const detail::Job& job, const Columns* groups, const WithSlope<Points>* sums,
                              const Band& band, const Outputs& wanted) {
    // Copies, which the stores cannot be taken to change.
    const Outputs outputs = wanted;
    const Vectors offset = offset_of(job);
    const int degree = job.shape->patches().degree_v;
    const std::size_t width = job.us.size();
    const std::size_t rows = band.rows;
    const Range samples = band.samples;
    std::array<Vectors, band_rows> normals;
    for (std::size_t g = 0; g * lanes < samples.count; ++g) {
        const auto where = [&](std::size_t row) {
            return Range{samples.first + row * width + g * lanes, std::min(lanes, samples.count - g * lanes)};
        };
        const std::size_t ahead =
            g * lanes + lookahead < samples.count ? lookahead : rows * width + lookahead - samples.count;
        for (std::size_t row = 0; row < rows; ++row)
            finish(
                contract_columns<Degree>(degree, sums + g * (degree + 1), OneLane{band.basis, band.first_lane + row}),
                groups[g].scales, offset, where(row), ahead, outputs, normals[row]);
        for (std::size_t row = 0; row < rows && !outputs.normals.empty(); ++row)
            store_normal(job, normals[row], where(row), ahead, outputs);
    }
}

}  // namespace

void points_kernel(const detail::Job& job, Range samples, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& shape = job.shape->patches();
    const Vectors offset = offset_of(job);
    LanePatches patches{};
    std::array<glm::vec4, FloatPatches::header_size * lanes> headers;
    std::array<float, lanes> s;
    std::array<float, lanes> t;
    std::array<WithSlope<Points>, max_degree + 1> rows;
    Basis along_u;
    Basis along_v;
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
        patches.fetch(shape.data.data(), FloatPatches::header_size, headers.data());
        const Points layout = patches.load(1);
        fill_basis(shape.degree_u, hn::LoadU(floats, s.data()), layout.x, along_u);
        fill_basis(shape.degree_v, hn::LoadU(floats, t.data()), layout.y, along_v);
        Jets jets;
        // A single lane has no vector of four for `contract_apart`.
        if (lanes == 1 || patches.leading > 0) {
            contract_rows(shape, patches, along_u, rows.data());
            jets = contract_columns<0>(shape.degree_v, rows.data(), along_v);
        } else {
            jets = shape.degree_u == 3 && shape.degree_v == 3 ? contract_apart<3>(shape, patches, along_u, along_v)
                                                              : contract_apart<0>(shape, patches, along_u, along_v);
        }
        Vectors normals;
        finish(jets, patches.load(0), offset, where, 4 * lanes, outputs, normals);
        if (!outputs.normals.empty()) store_normal(job, normals, where, 4 * lanes, outputs);
    }
}

void grid_kernel(const detail::Job& job, Range columns, Range rows, const Outputs& outputs) {
    const BezierGrid& grid = job.shape->grid;
    const FloatPatches& shape = job.shape->patches();
    const auto finish_anchored = shape.degree_v == 1   ? finish_band<1>
                                 : shape.degree_v == 2 ? finish_band<2>
                                 : shape.degree_v == 3 ? finish_band<3>
                                                       : finish_band<0>;
    const std::size_t order_v = shape.degree_v + 1;
    const std::size_t vectors = (columns.count + lanes - 1) / lanes;

    std::array<std::size_t, lanes> spans;
    std::array<float, lanes> shares;
    std::array<Columns, tile_columns / lanes> groups;
    for (std::size_t g = 0; g < vectors; ++g) {
        locate_run(grid.u(), std::span(job.us).first(columns.end()).subspan(columns.first + g * lanes), spans, shares);
        for (std::size_t lane = 0; lane < lanes; ++lane) groups[g].patches.offsets[lane] = shape.stride * spans[lane];
        groups[g].patches.note_sharing();
        groups[g].s = hn::LoadU(floats, shares.data());
    }

    const std::unique_ptr<void, FreeVectors> memory(
        ::operator new(vectors* order_v * sizeof(WithSlope<Points>), FreeVectors::alignment));
    auto* sums = static_cast<WithSlope<Points>*>(memory.get());
    Basis basis;
    std::vector<glm::vec4> scratch(shape.stride * lanes);
    const auto first_patch = [&](std::size_t span) { return &shape.data[span * grid.u().spans() * shape.stride]; };
    std::size_t summed_span = grid.v().spans();
    for (std::size_t first = rows.first; first < rows.end(); first += lanes) {
        locate_run(grid.v(), std::span(job.vs).subspan(first), spans, shares);
        std::array<float, lanes> anchored;
        for (std::size_t lane = 0; lane < lanes; ++lane) anchored[lane] = first_patch(spans[lane])[1].y;
        fill_basis(shape.degree_v, hn::LoadU(floats, shares.data()), hn::LoadU(floats, anchored.data()), basis);
        const std::size_t count = std::min(lanes, rows.end() - first);
        for (std::size_t lane = 0, end = 1; lane < count; lane = end++) {
            while (end < std::min(lane + band_rows, count) && spans[end] == spans[lane]) ++end;
            for (std::size_t g = 0; g < vectors && spans[lane] != summed_span; ++g) {
                groups[g].patches.fetch(first_patch(spans[lane]), shape.stride, scratch.data());
                groups[g].scales = groups[g].patches.load(0);
                Basis along_u;
                fill_basis(shape.degree_u, groups[g].s, groups[g].patches.load(1).x, along_u);
                contract_rows(shape, groups[g].patches, along_u, sums + g * order_v);
            }
            summed_span = spans[lane];
            const Range samples{job.first + (first + lane) * job.us.size() + columns.first, columns.count};
            (anchored[lane] > 0 ? finish_anchored : finish_band<0>)(job, groups.data(), sums,
                                                                    {basis, lane, end - lane, samples}, outputs);
        }
    }
}

const char* target_name() {
    return hwy::TargetName(HWY_TARGET);
}

}  // namespace knotwork::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "base/instruction_sets.hpp"

namespace knotwork::cpu {

KNOTWORK_EXPORT(points_kernel);
KNOTWORK_EXPORT(grid_kernel);
KNOTWORK_EXPORT(target_name);

void evaluate_points(const detail::Job& job, Range samples, const Outputs& outputs) {
    KNOTWORK_DISPATCH(points_kernel)(job, samples, outputs);
}

void evaluate_grid(const detail::Job& job, Range columns, Range rows, const Outputs& outputs) {
    KNOTWORK_DISPATCH(grid_kernel)(job, columns, rows, outputs);
}

const char* instruction_set() {
    return KNOTWORK_DISPATCH(target_name)();
}

}  // namespace knotwork::cpu
#endif
