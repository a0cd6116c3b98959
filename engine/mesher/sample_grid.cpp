#include "mesher/sample_grid.hpp"

#include <numeric>

#include "mesher/spacing.hpp"

namespace knotwork {
namespace {

/// Cells aim below the limits, so that few triangles need splitting afterwards.
constexpr double distance_margin = 0.93;
constexpr double angle_margin = 0.96;
constexpr std::size_t most_probes = 160;
/// A grid with this many cells each way is fine: most of them can be settled without being triangulated.
constexpr double fine_count = 10;

bool is_affine(const BezierGrid& surface) {
    if (surface.patch_size() != 4 || surface.u().spans() * surface.v().spans() != 1) return false;
    const std::span<const glm::dvec4> p = surface.patch(0, 0);
    return p[0].w == p[1].w && p[0].w == p[2].w && p[0].w == p[3].w &&
           glm::length(p[0] + p[3] - p[1] - p[2]) <= 1e-10 * surface.size() * p[0].w;
}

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

/// A step (du, dv) uses up a du^2 + b dv^2 + c du dv of a limit.
struct Form {
    double a, b, c;
};

/// What a point of the surface asks of the steps near it.
struct Demand {
    glm::dvec2 alone;  ///< The steps needed for one unit of u, and of v.
    Form distance;     ///< For a cell's diagonal.
    Form angle;
};

Demand demand_at(const SecondJet& s, const Limits& limits) {
    const glm::dvec3 area = glm::cross(s.du, s.dv);
    const double area_length = glm::length(area);
    if (!(area_length > 1e-9 * glm::length(s.du) * glm::length(s.dv))) return {};
    const glm::dvec3 normal = area / area_length;
    const double per_distance = 1 / (8 * distance_margin * limits.distance);
    const double per_angle = 1 / (angle_margin * limits.angle);

    Demand demand{};
    std::array<glm::dvec3, 2> normal_turn{glm::cross(s.duu, s.dv) + glm::cross(s.du, s.duv),
                                          glm::cross(s.duv, s.dv) + glm::cross(s.du, s.dvv)};
    for (const int axis : {0, 1}) {
        const glm::dvec3& tangent = axis == 0 ? s.du : s.dv;
        const double speed = glm::length(tangent);
        // Bending within the surface costs no distance, but straight sides that ignore it would fold over.
        const double bend = glm::length(glm::cross(axis == 0 ? s.duu : s.dvv, tangent)) / speed;
        const double lift = std::abs(glm::dot(axis == 0 ? s.duu : s.dvv, normal));
        const double finest = speed / (20 * limits.shortest_step());
        glm::dvec3& turn = normal_turn[axis];
        turn = (turn - normal * glm::dot(turn, normal)) * (per_angle / area_length);
        if (glm::length(turn) > finest) turn *= finest / glm::length(turn);
        demand.alone[axis] = std::max({std::sqrt(std::max(lift, bend / 4) * per_distance), glm::length(turn),
                                       std::min(finest, bend / speed * per_angle / 2)});
    }
    demand.distance = {glm::dot(s.duu, normal) * per_distance, glm::dot(s.dvv, normal) * per_distance,
                       2 * std::abs(glm::dot(s.duv, normal)) * per_distance};
    demand.angle = {glm::dot(normal_turn[0], normal_turn[0]), glm::dot(normal_turn[1], normal_turn[1]),
                    2 * std::abs(glm::dot(normal_turn[0], normal_turn[1]))};
    return demand;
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

}  // namespace

SampleGrid::SampleGrid(const BezierGrid& surface, std::array<Interval, 2> ranges, const Limits& limits)
    : flat_(limits.cells_per_span == 0 && is_affine(surface)), cells_per_span_(limits.cells_per_span) {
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
        choose_counts(surface, limits);
        if (probe_more_closely()) choose_counts(surface, limits);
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

void SampleGrid::choose_counts(const BezierGrid& surface, const Limits& limits) {
    const std::size_t columns = probes_[0].size() - 1;
    const std::size_t rows = probes_[1].size() - 1;
    costs_[0].assign(columns, 0);
    costs_[1].assign(rows, 0);
    const auto piece = [&](int axis, std::size_t i) { return Interval{probes_[axis][i], probes_[axis][i + 1]}; };
    std::vector<Demand> demands;
    demands.reserve(columns * rows);
    for (std::size_t j = 0; j < rows; ++j) {
        for (std::size_t i = 0; i < columns; ++i) {
            // Along a straight direction the ends ask the most, so the outermost probes lean towards them.
            const auto place = [&](int axis, std::size_t k, std::size_t count) {
                if (surface.axis(axis).degree > 1 || (k > 0 && k + 1 < count)) return piece(axis, k).at(0.5);
                return piece(axis, k).at(k == 0 ? 0.02 : 0.98);
            };
            const Demand& demand =
                demands.emplace_back(demand_at(surface.second_jet({place(0, i, columns), place(1, j, rows)}), limits));
            costs_[0][i] = std::max(costs_[0][i], demand.alone.x * piece(0, i).length());
            costs_[1][j] = std::max(costs_[1][j], demand.alone.y * piece(1, j).length());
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
        const double du = totals.x * piece(0, n % columns).length() / costs_[0][n % columns];
        const double dv = totals.y * piece(1, n / columns).length() / costs_[1][n / columns];
        const auto scaled = [&](const Form& f) { return Form{f.a * du * du, f.b * dv * dv, f.c * du * dv}; };
        forms.push_back({scaled(demands[n].distance), scaled(demands[n].angle)});
    }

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
        counts_[axis] = static_cast<double>(lines_[axis].size() - 1);
    }
    probes_ = {};
    costs_ = {};
}

glm::dvec2 SampleGrid::to_cells(glm::dvec2 uv) const {
    for (const int axis : {0, 1}) {
        const std::vector<double>& at = lines_[axis];
        const std::size_t i = interval_holding(at, uv[axis]);
        uv[axis] = static_cast<double>(i) + (uv[axis] - at[i]) / (at[i + 1] - at[i]);
    }
    return uv;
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
