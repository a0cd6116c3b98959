// A spline can be any polynomial of its degree, and its control points are then the polynomial's blossom at its knots
// (Ramshaw, "Blossoming", 1987). Basis functions are positive and sum to 1. So if a run of control points is near those
// of a cubic, the spline is as near to that cubic, with no sampling. Runs that are not are halved.
#include "mesher/planning/merged_spans.hpp"

#include <glm/matrix.hpp>

#include "spline/de_boor.hpp"

namespace knotwork {
namespace {

/// With fewer, looking costs about as much as it saves.
constexpr std::size_t fewest_spans_to_merge = 8;
/// In radians. However low a ripple is, one that is steeper than this turns the normal, and so must stay in sight.
constexpr double steepest_hidden_ripple = 0.02;
/// As a share of the surface's size. Where control points coincide, as at a pole, only rounding is left of a ripple.
constexpr double ripple_rounding = 1e-9;

class SpanMerger {
public:
    SpanMerger(const Surface& surface, const BezierGrid& patches, int axis, double precision)
        : surface_(surface),
          patches_(patches),
          axis_(axis),
          knots_(surface.knots(axis == 0 ? Direction::u : Direction::v)),
          precision_(precision) {}

    /// Appends the ends of the runs that `breaks` falls into.
    void merge(std::span<const double> breaks, std::vector<double>& ends) {
        if (breaks.size() == 2 || is_one_cubic(breaks)) {
            ends.push_back(breaks.back());
            return;
        }
        const std::size_t middle = breaks.size() / 2;
        merge(breaks.first(middle + 1), ends);
        merge(breaks.subspan(middle), ends);
    }

private:
    /// Control point i of the splines that are 1, x, x^2 and x^3, where x crosses `range` from 0 to 1. A quadratic
    /// spline has no x^3.
    glm::dvec4 powers_at(std::size_t i, Interval range) const {
        const int degree = knots_.degree();
        glm::dvec4 sums(1, 0, 0, 0);
        for (int k = 1; k <= degree; ++k)
            sums += (knots_[i + k] - range.min) / range.length() * glm::dvec4(0, sums.x, sums.y, sums.z);
        return sums / glm::dvec4(1, degree, binomial(degree, 2), std::max(1.0, binomial(degree, 3)));
    }

    glm::dvec4 control_point(std::size_t i, std::size_t row) const {
        const std::size_t at = axis_ == 0 ? surface_.index(i, row) : surface_.index(row, i);
        return homogeneous(surface_.points()[at] - patches_.centre(), surface_.weights()[at]);
    }

    /// Each row of the net is compared with the cubic that has four of its control points.
    bool is_one_cubic(std::span<const double> breaks) {
        const std::size_t first = knots_.find_span(breaks.front()) - knots_.degree();
        const std::size_t last = knots_.find_span(breaks[breaks.size() - 2]) - first;
        powers_.clear();
        for (std::size_t i = 0; i <= last; ++i)
            powers_.push_back(powers_at(first + i, {breaks.front(), breaks.back()}));
        const bool is_quadratic = knots_.degree() == 2;
        const std::size_t inset = std::max<std::size_t>(1, last / (is_quadratic ? 2 : 4));
        const glm::dmat4 fitting = glm::inverse(glm::dmat4(
            powers_[0], powers_[inset], powers_[last], is_quadratic ? glm::dvec4(0, 0, 0, 1) : powers_[last - inset]));

        for (std::size_t row = 0; row < surface_.points().size() / knots_.count(); ++row) {
            const auto point = [&](std::size_t i) { return control_point(first + i, row); };
            const glm::dmat4 cubic = glm::dmat4(point(0), point(inset), point(last), point(last - inset)) * fitting;
            glm::dvec4 before = point(0);
            for (std::size_t i = 1; i < last; ++i) {
                const glm::dvec4 here = point(i);
                const glm::dvec4 miss = here - cubic * powers_[i];
                const double off = glm::length(glm::dvec3(miss)) + std::abs(miss.w) * patches_.size() / 2;
                const double step = glm::length(glm::dvec3(here) - glm::dvec3(before) * (here.w / before.w));
                if (!(off <= std::min(precision_ * here.w,
                                      steepest_hidden_ripple * step + ripple_rounding * patches_.size() * here.w)))
                    return false;
                before = here;
            }
        }
        return true;
    }

    const Surface& surface_;
    const BezierGrid& patches_;
    int axis_;
    const KnotVector& knots_;
    double precision_;
    std::vector<glm::dvec4> powers_;
};

}  // namespace

std::vector<Axis> merged_spans(const Surface& surface, const BezierGrid& patches,
                               const std::array<std::vector<double>, 2>& stops, double precision) {
    std::vector<Axis> merged;
    for (const int axis : {0, 1}) {
        const Axis& spans = patches.axis(axis);
        if (spans.degree == 1 || spans.spans() < fewest_spans_to_merge) continue;
        if (merged.empty()) merged = {patches.u(), patches.v()};
        merged[axis].breaks.resize(1);
        merged[axis].may_kink.clear();
        SpanMerger merger(surface, patches, axis, precision);
        for (auto from = spans.breaks.begin(), to = from + 1; to != spans.breaks.end(); ++to) {
            if (to + 1 != spans.breaks.end() && !std::ranges::binary_search(stops[axis], *to)) continue;
            merger.merge({from, to + 1}, merged[axis].breaks);
            from = to;
        }
    }
    return merged;
}

}  // namespace knotwork
