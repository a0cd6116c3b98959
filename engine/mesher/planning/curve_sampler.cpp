// A curve is first cut at its corners, and where it crosses a crease of a face beside it. On each smooth stretch, a few
// probes estimate how many steps each bit needs: an arc's chord error goes with the square of its length, so the need
// goes with the root of the curvature. Samples are placed to share that need evenly. Each piece is then measured, and
// halved if it fails. Halving alone would give up to twice as many samples.
#include "mesher/planning/curve_sampler.hpp"

#include <algorithm>
#include <numeric>

#include "base/fail.hpp"
#include "knotwork/refine.hpp"
#include "mesher/planning/spacing.hpp"
#include "model/planar.hpp"
#include "model/trim_region.hpp"

namespace knotwork {
namespace {

/// Samples are spaced for this many more steps than seem needed, since a piece that then fails is halved.
constexpr double spacing_margin = 1.05;
/// In a plan for the device, an edge takes the lines of a face's grid for its samples unless it needs this many times
/// more. Otherwise the cells beside it are sheared, which costs triangles, and in a narrow face, folds.
constexpr double alignment_leeway = 1.12;

double sum_of(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}

/// A curve's jet just inside one end of a piece, where corners and cusps do not confuse its direction.
Jet jet_within(const BezierGrid& curve, Interval piece, bool at_end) {
    return curve.jet({at_end ? std::min(piece.at(1 - 1e-6), just_below(piece.max)) : piece.at(1e-6), 0});
}

/// The angle from `a` to `b`, plus that from `b` to `c`. Angles add as complex numbers multiply, which saves an arc
/// tangent.
double turn_through(const glm::dvec3& a, const glm::dvec3& b, const glm::dvec3& c) {
    const glm::dvec2 first(glm::dot(a, b), glm::length(glm::cross(a, b)));
    const glm::dvec2 second(glm::dot(b, c), glm::length(glm::cross(b, c)));
    if (first.x <= 0 || second.x <= 0) return std::atan2(first.y, first.x) + std::atan2(second.y, second.x);
    return std::atan2(first.y * second.x + first.x * second.y, first.x * second.x - first.y * second.y);
}

/// Adds the knots at which the curve changes direction.
void add_corners(const BezierGrid& curve, std::vector<double>& stops) {
    const Axis& axis = curve.u();
    for (std::size_t k = 1; k < axis.spans(); ++k) {
        if (axis.degree == 1 ||
            (axis.may_kink[k] && angle_between(jet_within(curve, axis.span(k - 1), true).du,
                                               jet_within(curve, axis.span(k), false).du) > sharp_angle)) {
            stops.push_back(axis.breaks[k]);
        }
    }
}

/// A crease must be a chain of sides, so the edge needs a sample wherever its trim meets one.
/// An edge that the device moves with its faces also needs one at each knot, since it is refitted piece by piece.
void add_crease_crossings(const Neighbour& face, const Limits& limits, std::vector<double>& stops) {
    for (const int axis : {0, 1}) {
        const std::vector<double>& creases = limits.division ? face.grid->stops(axis) : face.grid->creases(axis);
        if (creases.empty()) continue;
        const double noise = 1e-7 * (face.grid->lines(axis).back() - face.grid->lines(axis).front());
        const std::vector<double> probes = probe_parameters(*face.trim, 32);
        double before = face.trim->point(probes[0])[axis];
        for (std::size_t i = 1; i < probes.size(); ++i) {
            const double here = face.trim->point(probes[i])[axis];
            for (auto crease = std::lower_bound(creases.begin(), creases.end(), std::min(before, here));
                 crease != creases.end() && *crease <= std::max(before, here) && std::abs(here - before) > noise;
                 ++crease) {
                stops.push_back(find_crossing(*face.trim, axis, *crease, probes[i - 1], probes[i]));
            }
            before = here;
        }
    }
}

/// Finds the chord error of a piece whose ends are `a` and `b`.
CurvePiece measure_piece(const BezierGrid& curve, Interval piece, const glm::dvec3& a, const glm::dvec3& b) {
    const glm::dvec3 middle = curve.point(piece.at(0.5));
    const Axis& axis = curve.u();
    const SpanPlace first = axis.locate(piece.min);
    const SpanPlace last = axis.locate(just_below(piece.max));
    if (axis.degree == 1 && first.span == last.span) return {middle, 0};
    // A parabola through three neighbouring distances finds the peak between them.
    double worst = 0;
    std::array<double, 3> recent{};
    const auto take = [&](double distance) {
        recent = {recent[1], recent[2], distance};
        const double bend = 2 * recent[1] - recent[0] - recent[2];
        if (recent[1] < std::max(recent[0], recent[2]) || bend <= 0) return;
        worst = std::max(worst, recent[1] + (recent[2] - recent[0]) * (recent[2] - recent[0]) / (8 * bend));
    };
    const double spans = static_cast<double>(last.span - first.span) + last.share - first.share;
    // Two samples for each time that the curve could turn.
    const int steps = std::clamp(static_cast<int>(2 * spans * axis.degree), 4, 256);
    for (int i = 1; i < steps; ++i)
        take(
            distance_to_segment(2 * i == steps ? middle : curve.point(piece.at(static_cast<double>(i) / steps)), a, b));
    take(0);
    for (std::size_t k = first.span + 1; k <= last.span; ++k) {
        worst = std::max(worst, distance_to_segment(curve.point(axis.breaks[k]), a, b));
    }
    return {middle, worst};
}

class Sampler {
public:
    Sampler(const BezierGrid& curve, std::span<const Neighbour> neighbours, const Limits& limits, double most)
        : curve_(curve), neighbours_(neighbours), limits_(limits), least_cosine_(std::cos(limits.angle)), most_(most) {}

    CurveSamples run() {
        const Interval domain = curve_.u().domain();
        std::vector<double> stops;
        add_corners(curve_, stops);
        for (const Neighbour& face : neighbours_) add_crease_crossings(face, limits_, stops);
        std::sort(stops.begin(), stops.end());
        samples_.parameters.reserve(stops.size() + 2);
        samples_.parameters.push_back(domain.min);
        samples_.points.push_back(curve_.point(domain.min));
        for (const double stop : stops) {
            const double apart = 1e-9 * domain.length();
            if (stop - samples_.parameters.back() > apart && domain.max - stop > apart) sample_to(stop);
        }
        sample_to(domain.max);
        return std::move(samples_);
    }

private:
    /// At least one in each span, and about one for each cell of a neighbour's grid that the range crosses.
    std::vector<double> probes_in(Interval range) const {
        double fewest = 8;
        for (const Neighbour& face : neighbours_) {
            const glm::dvec2 counts = face.grid->cell_counts();
            const glm::dvec2 crossed = glm::abs(cells(face, range.max) - cells(face, range.min));
            fewest = std::max({fewest, std::min(crossed.x, counts.x), std::min(crossed.y, counts.y)});
        }
        const std::vector<double> breaks = curve_.u().breaks_in(range);
        const int degree = curve_.u().degree;
        const double per_span =
            degree == 1 ? 1 : std::clamp(64.0 / static_cast<double>(breaks.size()), 1.0, degree + 1.0);
        std::vector<double> probes;
        probes.reserve(
            static_cast<std::size_t>(per_span * static_cast<double>(breaks.size()) + std::min(256.0, fewest)));
        probes.push_back(range.min);
        for (std::size_t k = 0; k + 1 < breaks.size(); ++k) {
            const Interval span{breaks[k], breaks[k + 1]};
            const int steps =
                static_cast<int>(std::max(per_span, std::min(256.0, fewest) * span.length() / range.length()));
            for (int i = 1; i <= steps; ++i) probes.push_back(span.at(static_cast<double>(i) / steps));
        }
        return probes;
    }

    static glm::dvec2 cells(const Neighbour& face, double t) { return face.grid->to_cells(face.trim->point(t)); }

    /// The steps that each stretch between probes needs.
    std::vector<double> costs(const std::vector<double>& probes) const {
        std::vector<double> steps(probes.size() - 1);
        Jet end{};
        for (std::size_t i = 0; i < steps.size() && (curve_.u().degree > 1 || !std::isinf(limits_.longest_edge)); ++i) {
            const Interval piece{probes[i], probes[i + 1]};
            // Corners end a range, so within it one jet serves both sides of a probe.
            const Jet start = i == 0 ? jet_within(curve_, piece, false) : end;
            end = jet_within(curve_, piece, true);
            const glm::dvec3 chord = end.point - start.point;
            const double turn = turn_through(start.du, chord, end.du);
            const double length = glm::length(chord);
            // An arc stands turn * length / 8 above its chord, and n steps divide that by n^2.
            steps[i] = spacing_margin * std::max({std::sqrt(turn * length / 8 / limits_.distance),
                                                  std::min(turn / limits_.angle, length / limits_.shortest_step()),
                                                  length / limits_.longest_edge});
        }
        std::vector<double> finest;
        for (const Neighbour& face : neighbours_) {
            std::vector<double> own = cells_crossed(face, probes);
            for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = std::max(steps[i], own[i]);
            if (limits_.division && sum_of(own) > sum_of(finest)) finest = std::move(own);
        }
        return !finest.empty() && sum_of(steps) <= alignment_leeway * sum_of(finest) ? finest : steps;
    }

    /// An edge that is not divided keeps up with the steps of a face that is.
    glm::dvec2 steps_between(const Neighbour& face, glm::dvec2 from, glm::dvec2 to) const {
        return glm::abs(to - from) * face.grid->cell_shape() *
               (limits_.division ? glm::dvec2(1) : face.grid->steps_in_cell());
    }

    std::vector<double> cells_crossed(const Neighbour& face, const std::vector<double>& probes) const {
        std::vector<double> crossed(probes.size() - 1);
        glm::dvec2 before = cells(face, probes[0]);
        for (std::size_t i = 0; i < crossed.size(); ++i) {
            const glm::dvec2 here = cells(face, probes[i + 1]);
            const glm::dvec2 each = steps_between(face, before, here);
            crossed[i] = std::max(each.x, each.y);
            before = here;
        }
        return crossed;
    }

    /// The tangent just inside one end of a piece, and then the normal of each face beside it. Each is zero if it has
    /// no say.
    void find_directions(Interval piece, bool at_end, std::span<glm::dvec3> directions) const {
        directions[0] = curve_.u().degree > 1 ? jet_within(curve_, piece, at_end).du : glm::dvec3(0);
        for (std::size_t i = 0; i < neighbours_.size(); ++i) {
            const Neighbour& face = neighbours_[i];
            // Along a crease, rounding picks the side, and no amount of splitting would help.
            const bool is_smooth = face.grid->creases(0).empty() && face.grid->creases(1).empty();
            directions[i + 1] =
                is_smooth ? face.surface->normal(face.trim->point(piece.at(at_end ? 1 - 1e-4 : 1e-4))) : glm::dvec3(0);
        }
    }

    /// Whether the tangent, or the normal of a face beside the piece, turns by more than the angle allows. If
    /// `follows_on`, the last piece's end stands for this one's start, unless that would fail it.
    bool turns_too_far(Interval piece, bool follows_on) {
        directions_.resize(2 * (neighbours_.size() + 1));
        const std::span<glm::dvec3> start = std::span(directions_).first(directions_.size() / 2);
        const std::span<glm::dvec3> end = std::span(directions_).last(directions_.size() / 2);
        const auto is_close = [&](const glm::dvec3& a, const glm::dvec3& b) {
            const double along = glm::dot(a, b);
            return !(along * std::abs(along) <
                     least_cosine_ * std::abs(least_cosine_) * glm::dot(a, a) * glm::dot(b, b));
        };
        if (follows_on) std::ranges::copy(end, start.begin());
        find_directions(piece, true, end);
        if (follows_on && std::ranges::equal(start, end, is_close)) return false;
        find_directions(piece, false, start);
        return !std::ranges::equal(start, end, is_close);
    }

    /// Whether it is a straight line, in space and in each face beside it, that crosses no more than one cell in all.
    bool needs_one_step(Interval range) const {
        if (!curve_.is_line() || !std::isinf(limits_.longest_edge)) return false;
        double crossed = 0;
        for (const Neighbour& face : neighbours_) {
            if (!face.trim->is_line()) return false;
            const glm::dvec2 each = steps_between(face, cells(face, range.min), cells(face, range.max));
            crossed += each.x + each.y;
        }
        return crossed <= 1;
    }

    void check_room(double steps) const {
        if (!(steps + static_cast<double>(samples_.parameters.size()) <= most_))
            fail(ErrorCode::limit_exceeded, "a curve needs more than {:.0f} points at this tolerance", most_);
    }

    void add_sample(double t, const glm::dvec3& point, const CurvePiece& before) {
        samples_.parameters.push_back(t);
        samples_.points.push_back(point);
        samples_.pieces.push_back(before);
    }

    /// Samples a smooth stretch, from the last sample up to `stop`.
    void sample_to(double stop) {
        const Interval range{samples_.parameters.back(), stop};
        if (curve_.u().degree == 1 && neighbours_.empty() && std::isinf(limits_.longest_edge)) {
            add_sample(stop, curve_.point(stop), {curve_.point(range.at(0.5)), 0});
            return;
        }
        // A stack of the parameters still to come, with the next one on top.
        std::vector<double> ahead{range.min};
        if (needs_one_step(range)) {
            ahead.push_back(range.max);
        } else {
            const std::vector<double> probes = probes_in(range);
            const std::vector<double> steps = costs(probes);
            const double total = sum_of(steps);
            check_room(total);
            share_out(probes, steps, static_cast<std::size_t>(std::max(1.0, std::ceil(total - 0.05))), ahead);
        }
        std::reverse(ahead.begin(), ahead.end());
        ahead.pop_back();
        if (samples_.pieces.empty()) {
            samples_.parameters.reserve(ahead.size() + 1);
            samples_.points.reserve(ahead.size() + 1);
            samples_.pieces.reserve(ahead.size());
        }
        for (bool follows_on = false; !ahead.empty();) {
            const Interval piece{samples_.parameters.back(), ahead.back()};
            const glm::dvec3 end = curve_.point(piece.max);
            const CurvePiece measured = measure_piece(curve_, piece, samples_.points.back(), end);
            const double length = glm::distance(samples_.points.back(), end);
            const double middle = piece.at(0.5);
            const bool divisible = piece.length() > 1e-9 * range.length() && piece.min < middle && middle < piece.max;
            bool fails = measured.error > limits_.distance || length > limits_.longest_edge;
            const bool may_turn = divisible && !fails && length >= limits_.shortest_side();
            fails = fails || (may_turn && turns_too_far(piece, follows_on));
            follows_on = may_turn && !fails;
            if (divisible && fails) {
                check_room(static_cast<double>(ahead.size()));
                ahead.push_back(middle);
                continue;
            }
            add_sample(piece.max, end, measured);
            ahead.pop_back();
        }
    }

    const BezierGrid& curve_;
    std::span<const Neighbour> neighbours_;
    Limits limits_;
    double least_cosine_;
    double most_;
    CurveSamples samples_;
    std::vector<glm::dvec3> directions_;  ///< At both ends of the last piece whose turn was judged.
};

}  // namespace

void split_piece(CurveSamples& samples, const BezierGrid& curve, std::size_t piece, double t) {
    const auto at = static_cast<std::ptrdiff_t>(piece);
    const Interval whole{samples.parameters[piece], samples.parameters[piece + 1]};
    const glm::dvec3 point = t == whole.at(0.5) ? samples.pieces[piece].middle : curve.point(t);
    samples.pieces[piece] = measure_piece(curve, {t, whole.max}, point, samples.points[piece + 1]);
    samples.pieces.insert(samples.pieces.begin() + at,
                          measure_piece(curve, {whole.min, t}, samples.points[piece], point));
    samples.parameters.insert(samples.parameters.begin() + at + 1, t);
    samples.points.insert(samples.points.begin() + at + 1, point);
}

CurveSamples sample_curve(const BezierGrid& curve, std::span<const Neighbour> neighbours, const Limits& limits,
                          double most) {
    return Sampler(curve, neighbours, limits, most).run();
}

std::vector<Curve> unbroken_pieces(const Curve& curve) {
    const KnotVector& knots = curve.knots();
    const Interval domain = curve.domain();
    const double touching = 1e-9 * curve.control_box().diagonal();
    std::vector<Curve> pieces;
    double start = domain.min;
    for (const double t : knots.breakpoints()) {
        if (t == domain.min || t == domain.max || knots.multiplicity(t) <= knots.degree()) continue;
        const std::size_t span = knots.find_span(t);
        if (glm::distance(curve.points()[span - knots.degree()], curve.points()[span - knots.multiplicity(t)]) >
            touching) {
            pieces.push_back(subrange(curve, {start, t}));
            start = t;
        }
    }
    pieces.push_back(pieces.empty() ? curve : subrange(curve, {start, domain.max}));
    return pieces;
}

}  // namespace knotwork
