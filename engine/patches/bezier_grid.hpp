#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "knotwork/surface.hpp"

namespace knotwork {

/// Which of the intervals between rising `ends` holds `t`; the first or last if none does.
/// It has no branch on the data, since a wrong guess costs more than the whole search.
inline std::size_t interval_holding(std::span<const double> ends, double t) {
    std::size_t first = 0;
    for (std::size_t count = ends.size() - 1; count > 1; count -= count / 2)
        first += ends[first + count / 2] <= t ? count / 2 : 0;
    return first;
}

/// A parameter as a span and a place from 0 to 1 within it.
struct SpanPlace {
    std::size_t span;
    double share;
};

/// The spans of one parameter direction.
struct Axis {
    Axis() = default;
    explicit Axis(const KnotVector& knots);

    int degree = 0;
    std::vector<double> breaks{0, 1};
    std::vector<bool> may_kink{};  ///< For each break, whether its multiplicity lets the first derivative jump.

    std::size_t spans() const { return breaks.size() - 1; }
    Interval domain() const { return {breaks.front(), breaks.back()}; }
    Interval span(std::size_t index) const { return {breaks[index], breaks[index + 1]}; }

    /// As `KnotVector::find_span`, except that a parameter outside the domain moves to its nearer end.
    SpanPlace locate(double t) const {
        const std::size_t index = interval_holding(breaks, t);
        return {index, std::clamp((t - breaks[index]) / span(index).length(), 0.0, 1.0)};
    }

    /// The ends of `range` and the breaks between them.
    KNOTWORK_INTERNAL std::vector<double> breaks_in(Interval range) const;
};

/// A point and its first derivatives.
struct Jet {
    glm::dvec3 point;
    glm::dvec3 du;
    glm::dvec3 dv;
};

struct SecondJet : Jet {
    glm::dvec3 duu;
    glm::dvec3 duv;
    glm::dvec3 dvv;
};

/// What a kernel needs to know of a patch.
struct PatchView {
    const glm::dvec4* points;
    const glm::dvec3* centre;
    glm::ivec2 degrees;
    glm::dvec2 rates;  ///< One over the widths of its spans.
};

/// Element k fills a jet up to derivative k, at shares of the patch's spans. For k = 2 it must be a `SecondJet`.
using JetKernels = std::array<void (*)(const PatchView&, double, double, Jet&), 3>;

/// The fastest that this processor has. A curve has degree 0 in v.
JetKernels jet_kernels(int degree_u, int degree_v);

/// A surface as a grid of Bézier patches in double: what planning evaluates, with no allocation and no checks.
/// A curve is a grid that does not change with v.
class BezierGrid {
public:
    KNOTWORK_INTERNAL explicit BezierGrid(const Surface& surface);
    KNOTWORK_INTERNAL explicit BezierGrid(const Curve& curve);

    const Axis& u() const { return u_; }
    const Axis& v() const { return v_; }
    const Axis& axis(int index) const { return index == 0 ? u_ : v_; }
    bool is_curve() const { return is_curve_; }
    /// Whether it is one straight span, travelled at a steady pace.
    bool is_line() const { return is_line_; }
    const glm::dvec3& centre() const { return centre_; }
    /// The diagonal of the control points' box.
    double size() const { return size_; }

    std::size_t patch_size() const { return static_cast<std::size_t>(u_.degree + 1) * (v_.degree + 1); }
    /// Homogeneous points measured from `centre()`, u varying fastest.
    std::span<const glm::dvec4> patch(std::size_t span_u, std::size_t span_v) const {
        return {points_.data() + (span_v * u_.spans() + span_u) * patch_size(), patch_size()};
    }

    KNOTWORK_INTERNAL glm::dvec3 point(glm::dvec2 uv) const;
    /// Most trims are lines, which need no kernel.
    glm::dvec3 point(double t) const {
        if (!is_line_) return point({t, 0});
        const double share = std::clamp((t - u_.breaks[0]) / (u_.breaks[1] - u_.breaks[0]), 0.0, 1.0);
        return centre_ + ((1 - share) * glm::dvec3(points_[0]) + share * glm::dvec3(points_[1]));
    }
    KNOTWORK_INTERNAL Jet jet(glm::dvec2 uv) const;
    SecondJet second_jet(glm::dvec2 uv) const;
    /// Of length 1. Where Su x Sv vanishes, it is the limit from inside the patch.
    glm::dvec3 normal(glm::dvec2 uv) const { return normal(uv, jet(uv)); }
    KNOTWORK_INTERNAL glm::dvec3 normal(glm::dvec2 uv, const Jet& jet_there) const;

    glm::dvec2 clamp(glm::dvec2 uv) const {
        return glm::clamp(uv, {u_.breaks.front(), v_.breaks.front()}, {u_.breaks.back(), v_.breaks.back()});
    }

private:
    friend class PatchCursor;

    void set_box(const Box& box) {
        centre_ = box.centre();
        size_ = box.diagonal();
    }

    template <int Order>
    void evaluate(glm::dvec2 uv, Jet& jet) const;

    Axis u_;
    Axis v_;
    bool is_curve_ = false;
    bool is_line_ = false;
    glm::dvec3 centre_{0};
    double size_ = 0;
    std::vector<glm::dvec4> points_;
    JetKernels kernels_ = jet_kernels(u_.degree, v_.degree);
};

/// Evaluates a surface at one place after another. It looks for a span only on leaving the last one.
class PatchCursor {
public:
    explicit PatchCursor(const BezierGrid& surface)
        : surface_(surface), view_{nullptr, &surface.centre_, {surface.u_.degree, surface.v_.degree}, {}} {}

    Jet jet(glm::dvec2 uv) {
        if (!(uv.x >= low_.x && uv.x < high_.x)) move<0>(uv.x);
        if (!(uv.y >= low_.y && uv.y < high_.y)) move<1>(uv.y);
        const glm::dvec2 shares = glm::min((uv - low_) * view_.rates, 1.0);
        Jet found;
        surface_.kernels_[1](view_, shares.x, shares.y, found);
        return found;
    }

private:
    template <int Index>
    void move(double& t) {
        const Axis& axis = surface_.axis(Index);
        spans_[Index] = interval_holding(axis.breaks, t);
        low_[Index] = axis.breaks[spans_[Index]];
        high_[Index] = axis.breaks[spans_[Index] + 1];
        view_.rates[Index] = 1 / (high_[Index] - low_[Index]);
        view_.points = surface_.patch(spans_[0], spans_[1]).data();
        t = std::max(t, low_[Index]);
    }

    const BezierGrid& surface_;
    PatchView view_;
    std::array<std::size_t, 2> spans_{};
    glm::dvec2 low_{0};
    glm::dvec2 high_{0};
};

}  // namespace knotwork
