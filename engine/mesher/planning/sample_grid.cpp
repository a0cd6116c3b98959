// Takes the demands at some probes, and gives the lines of the grid. In each direction, a stretch between probes costs
// as many cells as the most curved probe in its row or column demands. That fixes the spacing. The two counts are then
// raised together until the cells' diagonals pass too, since a twisted surface may be straight along both u and v. Of
// the pairs of counts that satisfy most probes, the one with the fewest points wins. Lines always run along creases.
#include "mesher/planning/sample_grid.hpp"

#include <algorithm>
#include <numeric>

#include "base/assertion.hpp"
#include "mesher/planning/demand.hpp"
#include "mesher/planning/merged_spans.hpp"
#include "mesher/planning/spacing.hpp"

namespace knotwork {
namespace {

/// In each direction. A surface with more spans than this gets a probe in only some of them.
constexpr std::size_t most_probes = 160;
/// As a share of the limit. Spans are merged if that hides no higher bump, which the margin for sampling covers.
constexpr double unseen_bump = 0.01;
/// A grid with this many cells each way is fine: most of them can be accepted without being triangulated.
constexpr double fine_count = 10;
/// The device divides the grid's own cells as thriftily as the CPU would, but takes up to three times the triangles for
/// those that a trim has cut or sheared. A few more cells cost the host next to nothing, so a grid keeps at least this
/// many each way, if it needs them. A ruled face has only one row, all of it beside its edges, and one that is trimmed
/// keeps all of its cells.
constexpr double fewest_whole_cells = 4;
constexpr double fewest_trimmed_cells = 8;
constexpr double fewest_ruled_cells = 16;

/// Whether the surface is a parallelogram that its parameters cross at a steady pace.
bool is_affine(const BezierGrid& surface) {
    if (surface.patch_size() != 4 || surface.u().spans() * surface.v().spans() != 1) return false;
    const std::span<const glm::dvec4> p = surface.patch(0, 0);
    return p[0].w == p[1].w && p[0].w == p[2].w && p[0].w == p[3].w &&
           glm::length(p[0] + p[3] - p[1] - p[2]) <= 1e-10 * surface.size() * p[0].w;
}

/// About as many probes in a span as its degree, and always one at each of `stops`. Merged spans would give fewer
/// probes, but a grid that is spaced worse.
std::vector<double> probe_lines(const Axis& axis, Interval range, const std::vector<double>& stops) {
    const std::vector<double> breaks = axis.breaks_in(range);
    const std::size_t spans = breaks.size() - 1;
    const std::size_t stride = 1 + spans / most_probes;
    const double fewest = axis.degree == 1 ? 2 : 4;
    std::vector<double> probes;
    probes.reserve(16);
    probes.push_back(range.min);
    for (std::size_t k = 1; k <= spans; ++k) {
        if (k % stride != 0 && k != spans && !std::binary_search(stops.begin(), stops.end(), breaks[k])) continue;
        const Interval piece{probes.back(), breaks[k]};
        const double wanted = std::min<double>(axis.degree, 48.0 / static_cast<double>(spans)) *
                              std::min(1.0, piece.length() / axis.span(axis.locate(piece.at(0.5)).span).length());
        const int steps =
            static_cast<int>(std::ceil(std::max(wanted, fewest * piece.length() / range.length()) - 1e-6));
        for (int i = 1; i < steps; ++i) probes.push_back(piece.at(static_cast<double>(i) / steps));
        probes.push_back(piece.max);
    }
    return probes;
}

/// The fewest steps in u with which |a du^2 + b dv^2| + c du dv is at most 1, when du and dv count whole ranges.
double steps_needed(const Form& form, double dv) {
    double steps = 0;
    for (const double sign : {1.0, -1.0}) {
        const double room = 1 - sign * form.b * dv * dv;
        if (room <= 1e-6) return 1e30;
        const double half = form.c * dv / 2;
        const double square = half * half + sign * form.a * room;
        if (square > 0) steps = std::max(steps, (half + std::sqrt(square)) / room);
    }
    return steps;
}

double sum(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}

/// The device gives a cell a whole number of steps. Unless the cell is planned for just that many, much of the last one
/// is wasted.
glm::dvec2 whole_steps(std::span<const Demand> demands, const Division& division) {
    // A cell may be this much longer than the coarse limits allow, rather than lose a step.
    constexpr double leeway = 1.08;
    glm::dvec2 steps(division.for_distance);
    glm::dvec2 fine(0);
    glm::dvec2 coarse(0);
    for (const Demand& demand : demands) {
        fine += demand.alone;
        coarse += demand.coarse;
    }
    for (const int axis : {0, 1}) {
        if (coarse[axis] > 0) steps[axis] = leeway * fine[axis] / coarse[axis];
    }
    return glm::max(glm::floor(steps), 1.0);
}

}  // namespace

bool SampleGrid::is_flat(const BezierGrid& surface, const Limits& limits) {
    return limits.cells_per_span == 0 && std::isinf(limits.longest_edge) && is_affine(surface);
}

SampleGrid::SampleGrid(const Surface& net, const BezierGrid& surface, std::array<Interval, 2> ranges,
                       std::span<const PlaneSegment> outline, const Limits& limits)
    : flat_(is_flat(surface, limits)), cells_per_span_(limits.cells_per_span) {
    for (const int axis : {0, 1}) (flat_ ? lines_ : probes_)[axis] = {ranges[axis].min, ranges[axis].max};
    if (!flat_) {
        for (const int axis : {0, 1}) find_creases(surface, axis);
        for (const int axis : {0, 1}) {
            stops_[axis] = creases_[axis];
            for (const double knot : surface.axis(axis).breaks) {
                if (cells_per_span_ > 0 && knot > ranges[axis].at(1e-7) && knot < ranges[axis].at(1 - 1e-7))
                    stops_[axis].push_back(knot);
            }
            std::sort(stops_[axis].begin(), stops_[axis].end());
            probes_[axis] = probe_lines(surface.axis(axis), ranges[axis], stops_[axis]);
        }
        // The device may be asked for any tolerance, or another shape.
        if (!limits.division && cells_per_span_ == 0)
            merged_ = merged_spans(net, surface, stops_, unseen_bump * limits.distance);
        choose_counts(surface, outline, limits);
        if (probe_more_closely()) choose_counts(surface, outline, limits);
    }
    if (counts_ == glm::dvec2(1)) {
        const Jet middle = surface.jet({ranges[0].at(0.5), ranges[1].at(0.5)});
        const glm::dvec2 size(glm::length(middle.du) * ranges[0].length(), glm::length(middle.dv) * ranges[1].length());
        const double longer = std::max(size.x, size.y);
        cell_shape_ = longer > 0 ? glm::max(size / longer, flat_ ? 1e-3 : 0.05) : glm::dvec2(1);
    }
}

/// A fine grid repays a closer look: its lines are better spaced, and fewer of its cells need splitting.
bool SampleGrid::probe_more_closely() {
    if (std::min(counts_.x, counts_.y) < fine_count) return false;
    bool closer = false;
    for (const int axis : {0, 1}) {
        const std::vector<double> before = probes_[axis];
        const double wanted = std::min(counts_[axis] / 3, 32.0);
        const int steps = static_cast<int>(wanted / static_cast<double>(before.size() - 1));
        if (steps < 2) continue;
        closer = true;
        probes_[axis] = {before.front()};
        for (std::size_t i = 1; i < before.size(); ++i) {
            for (int k = 1; k < steps; ++k)
                probes_[axis].push_back(Interval{before[i - 1], before[i]}.at(static_cast<double>(k) / steps));
            probes_[axis].push_back(before[i]);
        }
    }
    return closer;
}

/// Only a knot of high multiplicity can be a crease. The normals on both sides of each are compared in a few places.
void SampleGrid::find_creases(const BezierGrid& surface, int axis) {
    const Interval range{probes_[axis].front(), probes_[axis].back()};
    const Interval across{probes_[1 - axis].front(), probes_[1 - axis].back()};
    const std::vector<double>& breaks = surface.axis(axis).breaks;
    for (std::size_t k = 1; k + 1 < breaks.size(); ++k) {
        if (breaks[k] <= range.at(1e-7) || breaks[k] > range.max || !surface.axis(axis).may_kink[k]) continue;
        for (const double share : {0.5, 0.04, 0.27, 0.73, 0.96}) {
            glm::dvec2 uv(across.at(share));
            uv[axis] = breaks[k];
            const glm::dvec3 after = surface.normal(uv);
            uv[axis] = just_below(breaks[k]);
            if (cells_per_span_ == 0 && angle_between(after, surface.normal(uv)) <= sharp_angle) continue;
            if (breaks[k] > range.at(1 - 1e-7)) probes_[axis].back() = breaks[k];
            creases_[axis].push_back(breaks[k]);
            break;
        }
    }
}

void SampleGrid::choose_counts(const BezierGrid& surface, std::span<const PlaneSegment> outline, const Limits& limits) {
    const std::size_t columns = probes_[0].size() - 1;
    const std::size_t rows = probes_[1].size() - 1;
    costs_[0].assign(columns, 0);
    costs_[1].assign(rows, 0);
    const auto piece = [&](int axis, std::size_t i) { return Interval{probes_[axis][i], probes_[axis][i + 1]}; };
    std::vector<Demand> demands = probe_demands(surface, probes_, outline, limits);
    rippled_ = rippled_ || has_ripples(demands, probes_, limits);
    if (rippled_) {
        // The ripples' own curvature says little of how far a triangle across several will be. It is measured anyway.
        Limits loose = limits;
        loose.distance *= 4;
        loose.angle = infinity;
        demands = probe_demands(surface, probes_, outline, loose);
    }
    for (std::size_t j = 0; j < rows; ++j) {
        for (std::size_t i = 0; i < columns; ++i) {
            const glm::dvec2 alone = demands[j * columns + i].alone;
            costs_[0][i] = std::max(costs_[0][i], alone.x * piece(0, i).length());
            costs_[1][j] = std::max(costs_[1][j], alone.y * piece(1, j).length());
        }
    }

    const glm::dvec2 alone(sum(costs_[0]), sum(costs_[1]));
    for (const int axis : {0, 1}) {
        // A floor keeps straight stretches from being left as one long cell beside short ones.
        const double floor = (1e-3 + 0.15 * alone[axis]) / (probes_[axis].back() - probes_[axis].front());
        for (std::size_t i = 0; i < costs_[axis].size(); ++i) {
            costs_[axis][i] = std::max(costs_[axis][i], floor * piece(axis, i).length());
        }
    }
    const glm::dvec2 totals(sum(costs_[0]), sum(costs_[1]));
    const std::size_t stride = 1 + demands.size() / 400;
    std::vector<std::array<Form, 2>> forms;
    forms.reserve(demands.size() / stride + 1);
    for (std::size_t n = 0; n < demands.size(); n += stride) {
        if (!demands[n].on_face) continue;
        const double du = totals.x * piece(0, n % columns).length() / costs_[0][n % columns];
        const double dv = totals.y * piece(1, n / columns).length() / costs_[1][n / columns];
        const auto scaled = [&](const Form& f) { return Form{f.a * du * du, f.b * dv * dv, f.c * du * dv}; };
        forms.push_back({scaled(demands[n].distance), scaled(demands[n].angle)});
    }
    if (forms.empty()) forms.emplace_back();

    // The pair of counts with the fewest points that satisfies most probes. Splitting sees to the rest.
    const glm::dvec2 fewest = glm::max(glm::ceil(totals - 1e-2), 1.0);
    // On a fine grid, a cell that must be split costs as much as twenty that need not.
    const bool is_fine = std::min(fewest.x, fewest.y) >= fine_count;
    double best = std::numeric_limits<double>::infinity();
    std::vector<double> needed(forms.size());
    for (double nv = fewest.y; (fewest.x + 1) * (nv + 1) < best && nv < 1e15;) {
        for (std::size_t n = 0; n < forms.size(); ++n) {
            needed[n] = std::max(steps_needed(forms[n][0], 1 / nv), steps_needed(forms[n][1], 1 / nv));
        }
        const auto quantile = needed.begin() + (is_fine ? std::ssize(needed) * 39 / 40 : std::ssize(needed) * 9 / 10);
        std::nth_element(needed.begin(), quantile, needed.end());
        const double nu = std::max(fewest.x, std::ceil(*quantile - 1e-2));
        if ((nu + 1) * (nv + 1) < best) {
            best = (nu + 1) * (nv + 1);
            counts_ = {nu, nv};
        } else if ((nu + 1) * (nv + 1) > 1.5 * best && nu < 1e29) {
            break;
        }
        nv = std::ceil(nv * 1.1);
    }
    if (limits.division) {
        const glm::dvec2 fine = counts_;
        const bool is_ruled = std::min(fine.x, fine.y) == 1;
        const double fewest_cells = is_ruled          ? (outline.empty() ? fewest_ruled_cells : infinity)
                                    : outline.empty() ? fewest_whole_cells
                                                      : fewest_trimmed_cells;
        counts_ = glm::ceil(
            fine / glm::clamp(glm::floor(fine / fewest_cells), glm::dvec2(1), whole_steps(demands, *limits.division)));
        steps_in_cell_ = fine / counts_;
    }
    for (const int axis : {0, 1}) {
        for (double& cost : costs_[axis]) cost *= counts_[axis] / totals[axis];
        // Long sides are free along a straight direction, so it is squashed to make Delaunay prefer them.
        if (counts_[axis] == 1 && creases_[axis].empty() && cells_per_span_ == 0)
            cell_shape_[axis] = std::clamp(alone[axis], 0.15, 1.0);
        counts_[axis] = std::max(counts_[axis] + static_cast<double>(creases_[axis].size()),
                                 static_cast<double>(stops_[axis].size() + 1) * cells_per_span_);
    }
}

void SampleGrid::place_lines() {
    if (flat_) return;
    for (const int axis : {0, 1}) {
        const std::span<const double> probes = probes_[axis];
        lines_[axis] = {probes.front()};
        std::size_t first = 0;
        double cost = 0;
        for (std::size_t i = 1; i < probes.size(); ++i) {
            cost += costs_[axis][i - 1];
            if (i + 1 < probes.size() && !std::binary_search(stops_[axis].begin(), stops_[axis].end(), probes[i]))
                continue;
            share_out(probes.subspan(first, i - first + 1), std::span(costs_[axis]).subspan(first, i - first),
                      std::max<std::size_t>(cells_per_span_, static_cast<std::size_t>(std::ceil(cost - 1e-6))),
                      lines_[axis]);
            first = i;
            cost = 0;
        }
        KNOTWORK_ASSERT(lines_[axis].size() >= 2 && std::ranges::is_sorted(lines_[axis]));
        counts_[axis] = static_cast<double>(lines_[axis].size() - 1);
    }
    probes_ = {};
    costs_ = {};
}

glm::dvec2 SampleGrid::to_cells(glm::dvec2 uv) const {
    return place_among(lines_, uv);
}

glm::dvec2 SampleGrid::to_parameters(glm::dvec2 cells) const {
    for (const int axis : {0, 1}) {
        const double whole = std::clamp(std::floor(cells[axis]), 0.0, counts_[axis] - 1);
        const auto i = static_cast<std::size_t>(whole);
        cells[axis] = Interval{lines_[axis][i], lines_[axis][i + 1]}.at(cells[axis] - whole);
    }
    return cells;
}

}  // namespace knotwork
