// A spline as a grid of Bézier patches, one for each pair of knot spans, found by knot insertion (Piegl and Tiller, The
// NURBS Book, 5.3). A point then takes no knots, only its patch and its place within it.
#include "patches/bezier_grid.hpp"

#include "base/fail.hpp"
#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

std::vector<std::size_t> filled_spans(const KnotVector& knots) {
    std::vector<std::size_t> spans;
    for (std::size_t k = knots.degree(); k < knots.count(); ++k) {
        if (knots[k] < knots[k + 1]) spans.push_back(k);
    }
    return spans;
}

/// A span of high degree has many points of its own, so a modest net can ask for any amount of memory.
void check_size(std::size_t points) {
    constexpr std::size_t most_points = 50'000'000;
    if (points > most_points)
        fail(ErrorCode::limit_exceeded, "its Bézier pieces would have {} control points, and the limit is {}", points,
             most_points);
    // Meshing and drawing keep a float32 copy too. Asking for both now spares a long wait for a refusal.
    constexpr std::size_t worth_asking = std::size_t{256} << 20U;
    const std::size_t bytes = points * (sizeof(glm::dvec4) + sizeof(glm::vec4));
    if (bytes < worth_asking) return;
    void* const volatile room = ::operator new(bytes, std::nothrow);
    const bool fits = room != nullptr;
    ::operator delete(room);
    if (!fits) {
        fail(ErrorCode::out_of_memory,
             "a spline's Bézier pieces need {} MiB of memory, and there "
             "is less; only a lower degree or fewer knots would need less",
             bytes >> 20U);
    }
}

}  // namespace

Axis::Axis(const KnotVector& knots) : degree(knots.degree()), breaks(knots.breakpoints()) {
    if (spans() == 1) return;
    may_kink.resize(breaks.size());
    for (std::size_t k = 1; k < spans(); ++k) may_kink[k] = knots.multiplicity(breaks[k]) >= degree;
}

std::vector<double> Axis::breaks_in(Interval range) const {
    const double margin = 1e-9 * range.length();
    const auto first = std::upper_bound(breaks.begin(), breaks.end(), range.min + margin);
    const auto end = std::lower_bound(first, breaks.end(), range.max - margin);
    std::vector<double> inside(end - first + 2, range.min);
    std::copy(first, end, inside.begin() + 1);
    inside.back() = range.max;
    return inside;
}

BezierGrid::BezierGrid(const Surface& surface) : u_(surface.knots_u()), v_(surface.knots_v()) {
    set_box(surface.control_box());
    const std::size_t p = u_.degree;
    const std::size_t q = v_.degree;
    const std::vector<std::size_t> spans_u = filled_spans(surface.knots_u());
    const std::vector<std::size_t> spans_v = filled_spans(surface.knots_v());
    check_size(spans_u.size() * spans_v.size() * patch_size());
    points_.resize(spans_u.size() * spans_v.size() * patch_size());

    // The net's rows over one span in u, with v varying fastest.
    const std::size_t rows = surface.knots_v().count();
    std::vector<glm::dvec4> strip(rows * (p + 1));
    for (std::size_t a = 0; a < spans_u.size(); ++a) {
        for (std::size_t j = 0; j < rows; ++j) {
            for (std::size_t i = 0; i <= p; ++i) {
                const std::size_t at = surface.index(spans_u[a] - p + i, j);
                strip[i * rows + j] = homogeneous(surface.points()[at] - centre_, surface.weights()[at]);
            }
        }
        span_to_bezier(surface.knots_u(), spans_u[a], strip, rows);
        for (std::size_t b = 0; b < spans_v.size(); ++b) {
            const std::span<glm::dvec4> out(points_.data() + (b * spans_u.size() + a) * patch_size(), patch_size());
            for (std::size_t j = 0; j <= q; ++j) {
                for (std::size_t i = 0; i <= p; ++i) out[j * (p + 1) + i] = strip[i * rows + spans_v[b] - q + j];
            }
            span_to_bezier(surface.knots_v(), spans_v[b], out, p + 1);
        }
    }
}

BezierGrid::BezierGrid(const Curve& curve) : u_(curve.knots()), is_curve_(true) {
    set_box(curve.control_box());
    const std::size_t p = u_.degree;
    check_size(u_.spans() * (p + 1));
    points_.reserve(u_.spans() * (p + 1));
    for (std::size_t k = p; k < curve.knots().count(); ++k) {
        if (curve.knots()[k] == curve.knots()[k + 1]) continue;
        for (std::size_t i = k - p; i <= k; ++i) {
            points_.push_back(homogeneous(curve.points()[i] - centre_, curve.weights()[i]));
        }
        span_to_bezier(curve.knots(), k, std::span(points_).last(p + 1));
    }
    is_line_ = points_.size() == 2 && points_[0].w == 1 && points_[1].w == 1;
}

template <int Order>
[[gnu::always_inline]] inline void BezierGrid::evaluate(glm::dvec2 uv, Jet& jet) const {
    const SpanPlace at_u = u_.locate(uv.x);
    const SpanPlace at_v = is_curve_ ? SpanPlace{} : v_.locate(uv.y);
    const glm::dvec2 rates =
        Order == 0 ? glm::dvec2(0) : 1.0 / glm::dvec2(u_.span(at_u.span).length(), v_.span(at_v.span).length());
    kernels_[Order]({patch(at_u.span, at_v.span).data(), &centre_, {u_.degree, v_.degree}, rates}, at_u.share,
                    at_v.share, jet);
}

glm::dvec3 BezierGrid::point(glm::dvec2 uv) const {
    Jet jet;
    evaluate<0>(uv, jet);
    return jet.point;
}

Jet BezierGrid::jet(glm::dvec2 uv) const {
    Jet jet;
    evaluate<1>(uv, jet);
    return jet;
}

SecondJet BezierGrid::second_jet(glm::dvec2 uv) const {
    SecondJet jet;
    evaluate<2>(uv, jet);
    return jet;
}

glm::dvec3 BezierGrid::normal(glm::dvec2 uv, const Jet& jet_there) const {
    const glm::dvec2 lengths(u_.domain().length(), v_.domain().length());
    const auto regular = [&](const Jet& at, double limit, glm::dvec3& unit) {
        const glm::dvec3 du = at.du * lengths.x;
        const glm::dvec3 dv = at.dv * lengths.y;
        const glm::dvec3 area = glm::cross(du, dv);
        const double length = glm::length(area);
        unit = area / length;
        return length > limit * (glm::dot(du, du) + glm::dot(dv, dv)) && length > 1e-18 * size_ * size_;
    };
    glm::dvec3 unit;
    if (regular(jet_there, 1e-6, unit)) return unit;

    const SpanPlace at_u = u_.locate(uv.x);
    const SpanPlace at_v = v_.locate(uv.y);
    const glm::dvec2 inward((at_u.share <= 0.5 ? 1 : -1) * u_.span(at_u.span).length(),
                            (at_v.share <= 0.5 ? 1 : -1) * v_.span(at_v.span).length());
    // Two steps inward extrapolate to the limit. Longer steps get past rounding in points that should coincide.
    for (const double step : {0x1p-10, 0x1p-7, 0x1p-4, 0x1p-2}) {
        glm::dvec3 farther;
        if (regular(jet(uv + step * inward), 1e-12, unit) && regular(jet(uv + 2 * step * inward), 1e-12, farther) &&
            glm::dot(unit, farther) > 0.9) {
            return glm::normalize(2.0 * unit - farther);
        }
    }
    return regular(jet_there, 1e-14, unit) ? unit : glm::dvec3(0, 0, 1);
}

}  // namespace knotwork
