// Each Bézier point is a fixed sum of control points. The factors are found by converting a net in which one point is
// 1 and the rest are 0. `shaders/measure/extract_patches.comp` does the sums.
#include "cells/stored_net.hpp"

#include "base/fail.hpp"
#include "spline/de_boor.hpp"

namespace knotwork::gpu {
namespace {

void check_same_knots(bool same) {
    if (!same) fail(ErrorCode::invalid_argument, "a reshaped curve or surface must keep its degree and knots");
}

void append_terms(const KnotVector& knots, Words& words) {
    const std::size_t order = knots.degree() + 1;
    std::vector<shaders::ExtractionTerm> terms(order * order);
    std::vector<glm::dvec4> column(order);
    for (std::size_t span = order - 1; span < knots.count(); ++span) {
        if (knots[span] == knots[span + 1]) continue;
        for (std::size_t k = 0; k < order; ++k) {
            for (std::size_t i = 0; i < order; ++i) column[i] = glm::dvec4(i == k ? 1 : 0);
            span_to_bezier(knots, span, column);
            for (std::size_t i = 0; i < order; ++i)
                terms[i * order + k] = {static_cast<float>(column[i].x),
                                        static_cast<float>(column[i].x - (i == 0 ? 0 : column[0].x)),
                                        static_cast<std::uint32_t>(span + 1 - order + k)};
        }
        append(words, terms);
    }
}

}  // namespace

StoredNet::StoredNet(const knotwork::detail::Prepared& shape, std::uint32_t spline, Words& words)
    : centre_(shape.grid.centre()),
      bezier_points_(static_cast<std::uint32_t>(shape.grid.u().spans() * shape.grid.v().spans() *
                                                (shape.patches().stride - FloatPatches::header_size))) {
    const auto* const surface = std::get_if<std::shared_ptr<const Surface>>(&shape.exact);
    knots_ = surface != nullptr ? std::vector{(*surface)->knots_u(), (*surface)->knots_v()}
                                : std::vector{std::get<std::shared_ptr<const Curve>>(shape.exact)->knots()};
    record_ = {.spline = spline,
               .count_u = static_cast<std::uint32_t>(knots_[0].count()),
               .count_v = static_cast<std::uint32_t>(surface != nullptr ? knots_[1].count() : 1),
               .terms = end_of(words)};
    for (const KnotVector& knots : knots_) append_terms(knots, words);
    // A curve is stored as a patch whose second row is its first again.
    if (surface == nullptr) append(words, std::array<shaders::ExtractionTerm, 4>{{{1, 1}, {}, {1, 0}, {}}});
    record_.points = end_of(words);
    std::visit([&](const auto& exact) { replace(*exact, [](auto... /*unwritten*/) {}); }, shape.exact);
    forget_moves();
    append(words, points_);
    at_ = append(words, words_of(record_));
}

bool StoredNet::replace(const Surface& surface, const Writer& writer) {
    check_same_knots(knots_.size() == 2 && knots_[0] == surface.knots_u() && knots_[1] == surface.knots_v());
    return replace(surface.points(), surface.weights(), writer);
}

bool StoredNet::replace(const Curve& curve, const Writer& writer) {
    check_same_knots(knots_.size() == 1 && knots_[0] == curve.knots());
    return replace(curve.points(), curve.weights(), writer);
}

bool StoredNet::replace(std::span<const glm::dvec3> points, std::span<const double> weights, const Writer& writer) {
    set_offset(glm::vec3(0), writer);
    // No weight is 0, so these differ from all.
    points_.resize(points.size(), glm::uvec4(0));
    bool has_changed = false;
    for (std::uint32_t n = 0; n < points.size(); ++n) {
        const glm::uvec4 word = bits(glm::vec4(points[n] - centre_, weights[n]));
        if (word == points_[n]) continue;
        writer(record_.points + n, std::array{points_[n] = word});
        const glm::uvec2 place(n % record_.count_u, n / record_.count_u);
        moved_ = {glm::min(glm::uvec2(moved_), place), glm::max(glm::uvec2(moved_.z, moved_.w), place)};
        has_changed = true;
    }
    return has_changed;
}

glm::vec4 StoredNet::unmoved() const {
    // A few steps of float32, so that what lies on the last knot counts as moved.
    constexpr double rounding = 1e-6;
    if (knots_.size() < 2 || points_.empty() || moved_ == none_moved) return glm::vec4(0);
    glm::vec4 margins;
    for (int axis = 0; axis < 2; ++axis) {
        const KnotVector& knots = knots_[axis];
        const Interval domain = knots.domain();
        margins[axis] = static_cast<float>((knots[moved_[axis]] - domain.min) / domain.length() - rounding);
        margins[2 + axis] = static_cast<float>(
            (domain.max - knots[moved_[2 + axis] + knots.degree() + 1]) / domain.length() - rounding);
    }
    return glm::all(glm::greaterThan(margins, glm::vec4(0))) ? margins : glm::vec4(0);
}

void StoredNet::expect_copies(const Writer& writer) {
    set_offset(-centre_, writer);
    points_.clear();
}

void StoredNet::set_offset(const glm::vec3& offset, const Writer& writer) {
    if (record_.offset == offset) return;
    record_.offset = offset;
    writer(at_, words_of(record_));
}

}  // namespace knotwork::gpu
