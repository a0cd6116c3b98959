// One sample at a time, with a homogeneous point in each vector. Highway includes this file once for each instruction
// set.
#include <cstring>

#include "base/four.hpp"
#include "base/unused_targets.hpp"
#include "patches/bezier_grid.hpp"

// Four doubles are as wide as these get.
#define HWY_DISABLED_TARGETS (KNOTWORK_UNUSED_TARGETS | HWY_SSE4 | HWY_AVX3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "patches/jet_kernels.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace knotwork::HWY_NAMESPACE {
namespace {

/// In place of a degree that is known only at run time.
constexpr int any = -1;

constexpr auto binomials = [] {
    std::array<std::array<double, max_degree + 1>, max_degree + 1> table{};
    for (int n = 0; n <= max_degree; ++n) {
        for (int i = 0; i <= n; ++i) table[n][i] = i == 0 ? 1 : table[n - 1][i - 1] + table[n - 1][i];
    }
    return table;
}();

/// Element [k][i] is the k-th derivative of Bernstein polynomial i, by a parameter that `t` follows at `rate`.
template <int Order, int Degree>
struct Basis {
    using Row = std::array<double, (Degree == any ? max_degree : Degree) + 1>;
    std::array<Row, Order + 1> of;

    [[gnu::always_inline]] Basis(int degree, double t, double rate) {
        [[maybe_unused]] const double s = 1 - t;
        [[maybe_unused]] const double k = degree * rate;
        if constexpr (Degree == 0) {
            set<0>(1.0);
            set<1>(0.0);
            set<2>(0.0);
        } else if constexpr (Degree == 1) {
            set<0>(s, t);
            set<1>(-k, k);
            set<2>(0.0, 0.0);
        } else if constexpr (Degree == 2) {
            [[maybe_unused]] const double l = k * rate;
            set<0>(s * s, 2 * s * t, t * t);
            set<1>(-k * s, k * (s - t), k * t);
            set<2>(l, -2 * l, l);
        } else if constexpr (Degree == 3) {
            [[maybe_unused]] const double l = 2 * k * rate;
            set<0>(s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t);
            set<1>(-k * s * s, k * s * (s - 2 * t), k * t * (2 * s - t), k * t * t);
            set<2>(l * s, l * (t - 2 * s), l * (s - 2 * t), l * t);
        } else {
            general(degree, t, rate);
        }
    }

    template <int K, class... Values>
    [[gnu::always_inline]] void set([[maybe_unused]] Values... values) {
        if constexpr (K <= Order) {
            int i = 0;
            ((of[K][i++] = values), ...);
        }
    }

    /// From powers, and then the last steps in degree by a blend. Derivative k takes its last k by a difference.
    void general(int degree, double t, double rate) {
        const auto raise = [](const Row& from, Row& to, int n, double keep, double carry) {
            to[n] = carry * from[n - 1];
            for (int i = n - 1; i > 0; --i) to[i] = keep * from[i] + carry * from[i - 1];
            to[0] = keep * from[0];
        };
        const int lower = std::max(degree - Order, 0);
        double power = 1;
        for (int i = 0; i <= lower; ++i, power *= t) of[0][i] = binomials[lower][i] * power;
        power = 1;
        for (int i = lower; i >= 0; --i, power *= 1 - t) of[0][i] *= power;
        for (int n = lower + 1; n <= degree; ++n) {
            for (int k = degree - n + 1; k <= Order; ++k) {
                raise(of[k == degree - n + 1 ? 0 : k], of[k], n, -n * rate, n * rate);
            }
            raise(of[0], of[0], n, 1 - t, t);
        }
    }
};

HWY_INLINE void put(glm::dvec3& to, const Four& value) {
    to = {value[0], value[1], value[2]};
}

template <int Order, int DegreeU, int DegreeV>
void jet_kernel(const PatchView& patch, double share_u, double share_v, Jet& jet) {
    const int p = DegreeU == any ? patch.degrees.x : DegreeU;
    const int q = DegreeV == any ? patch.degrees.y : DegreeV;
    const Basis<Order, DegreeU> basis_u(p, share_u, patch.rates.x);
    const Basis<Order, DegreeV> basis_v(q, share_v, patch.rates.y);
    Four h{}, hu{}, hv{}, huu{}, huv{}, hvv{};  // NOLINT(readability-isolate-declaration)
#pragma GCC unroll 4
    for (int j = 0; j <= q; ++j) {
        Four row{}, slope{}, bend{};  // NOLINT(readability-isolate-declaration)
#pragma GCC unroll 4
        for (int i = 0; i <= p; ++i) {
            Four point;
            std::memcpy(&point, &patch.points[j * (p + 1) + i], sizeof point);
            row += basis_u.of[0][i] * point;
            if constexpr (Order >= 1) slope += basis_u.of[1][i] * point;
            if constexpr (Order >= 2) bend += basis_u.of[2][i] * point;
        }
        h += basis_v.of[0][j] * row;
        if constexpr (Order >= 1) {
            hu += basis_v.of[0][j] * slope;
            hv += basis_v.of[1][j] * row;
        }
        if constexpr (Order >= 2) {
            huu += basis_v.of[0][j] * bend;
            huv += basis_v.of[1][j] * slope;
            hvv += basis_v.of[2][j] * row;
        }
    }
    const double inverse = 1 / h[3];
    const Four point = h * inverse;
    put(jet.point, point + Four{patch.centre->x, patch.centre->y, patch.centre->z, 0});
    if constexpr (Order == 0) return;
    const Four du = (hu - hu[3] * point) * inverse;
    const Four dv = (hv - hv[3] * point) * inverse;
    put(jet.du, du);
    put(jet.dv, dv);
    if constexpr (Order == 1) return;
    auto& second = static_cast<SecondJet&>(jet);
    put(second.duu, (huu - huu[3] * point - 2 * hu[3] * du) * inverse);
    put(second.duv, (huv - huv[3] * point - hu[3] * dv - hv[3] * du) * inverse);
    put(second.dvv, (hvv - hvv[3] * point - 2 * hv[3] * dv) * inverse);
}

template <int DegreeU, int DegreeV>
constexpr JetKernels of_degrees{jet_kernel<0, DegreeU, DegreeV>, jet_kernel<1, DegreeU, DegreeV>,
                                jet_kernel<2, DegreeU, DegreeV>};

template <int DegreeU>
constexpr std::array of_degree_u{of_degrees<DegreeU, 0>, of_degrees<DegreeU, 1>, of_degrees<DegreeU, 2>,
                                 of_degrees<DegreeU, 3>, of_degrees<DegreeU, any>};

}  // namespace

JetKernels choose_kernels(int degree_u, int degree_v) {
    static constexpr std::array table{of_degree_u<1>, of_degree_u<2>, of_degree_u<3>, of_degree_u<any>};
    return table[std::min(degree_u, 4) - 1][std::min(degree_v, 4)];
}

}  // namespace knotwork::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "base/instruction_sets.hpp"

namespace knotwork {

KNOTWORK_EXPORT(choose_kernels);

JetKernels jet_kernels(int degree_u, int degree_v) {
    return KNOTWORK_DISPATCH(choose_kernels)(degree_u, degree_v);
}

}  // namespace knotwork
#endif
