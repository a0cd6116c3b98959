#include "mesher/settled_cells.hpp"

#include <utility>

#include "mesher/sag.hpp"

namespace knotwork {
namespace {

constexpr int fewest_lines = 6;

/// For each cell along an axis, whether its corners can speak for it.
std::vector<char> plain_cells(const SampleGrid& grid, const Axis& axis, int index) {
    const std::vector<double>& lines = grid.lines(index);
    const std::vector<double>& creases = grid.creases(index);
    std::vector<char> plain(lines.size() - 1);
    for (std::size_t i = 0; i < plain.size(); ++i) {
        const SpanPlace low = axis.locate(lines[i]);
        const SpanPlace high = axis.locate(lines[i + 1]);
        const double freedom = (static_cast<double>(high.span - low.span) + high.share - low.share) * axis.degree;
        // A polyline's corner, however slight, is nothing like a parabola.
        bool smooth = true;
        for (std::size_t k = low.span + 1; k <= high.span && freedom <= most_freedom; ++k)
            smooth = smooth && (axis.degree > 1 || axis.breaks[k] == lines[i + 1]);
        const auto on_crease = [&](double t) { return std::binary_search(creases.begin(), creases.end(), t); };
        plain[i] =
            static_cast<char>(freedom <= most_freedom && smooth && !on_crease(lines[i]) && !on_crease(lines[i + 1]));
    }
    return plain;
}

}  // namespace

SettledCells::SettledCells(const FaceLayout& layout, const FacePlan& plan, const std::vector<bool>& crowded,
                           const Limits& limits, ProgressMeter& meter)
    : counts_(layout.grid().cell_counts()) {
    if (std::min(counts_.x, counts_.y) < fewest_lines || crowded.empty()) return;
    cells_.resize(static_cast<std::size_t>(counts_.x) * counts_.y, open);
    mark_inside(layout, plan, crowded);
    measure(layout.grid(), plan.patches(), limits, meter);
}

/// By the winding number along the middle of each row, less every cell that the boundary comes near.
void SettledCells::mark_inside(const FaceLayout& layout, const FacePlan& plan, const std::vector<bool>& crowded) {
    const auto ends_of = [&](const BoundarySide& side) {
        return std::pair(layout.to_cells(layout.to_point(plan.parameters[side.from])),
                         layout.to_cells(layout.to_point(plan.parameters[side.to])));
    };
    std::vector<std::pair<glm::ivec2, int>> crossings;
    for (const BoundarySide& side : plan.boundary) {
        const auto [a, b] = ends_of(side);
        const int end = std::min(counts_.y, static_cast<int>(std::ceil(std::max(a.y, b.y) - 0.5)));
        for (int j = std::max(0, static_cast<int>(std::ceil(std::min(a.y, b.y) - 0.5))); j < end; ++j) {
            const double x = a.x + (b.x - a.x) * (j + 0.5 - a.y) / (b.y - a.y);
            crossings.emplace_back(glm::ivec2(std::clamp(static_cast<int>(std::ceil(x - 0.5)), 0, counts_.x), j),
                                   b.y < a.y ? 1 : -1);
        }
    }
    std::sort(crossings.begin(), crossings.end(), [](const auto& a, const auto& b) {
        return std::pair(a.first.y, a.first.x) < std::pair(b.first.y, b.first.x);
    });
    int winding = 0;
    for (std::size_t k = 0; k + 1 < crossings.size(); ++k) {
        winding += crossings[k].second;
        const int j = crossings[k].first.y;
        if (winding != 1 || j == 0 || j == counts_.y - 1) continue;
        const std::size_t width = counts_.x + 1;
        for (int i = std::max(crossings[k].first.x, 1); i < std::min(crossings[k + 1].first.x, counts_.x - 1); ++i) {
            const std::size_t corner = j * width + i;
            if (!crowded[corner] && !crowded[corner + 1] && !crowded[corner + width] && !crowded[corner + width + 1])
                at(i, j) = rising;
        }
    }
    for (const BoundarySide& side : plan.boundary) {
        const auto [a, b] = ends_of(side);
        const int steps = 1 + static_cast<int>(glm::distance(a, b));
        for (int step = 0; step < steps; ++step) {
            const glm::dvec2 from = glm::mix(a, b, static_cast<double>(step) / steps);
            const glm::dvec2 to = glm::mix(a, b, (step + 1.0) / steps);
            const glm::ivec2 low = glm::max(glm::ivec2(glm::min(from, to) - 0.05), 0);
            const glm::ivec2 high = glm::min(glm::ivec2(glm::max(from, to) + 0.05), counts_ - 1);
            for (int j = low.y; j <= high.y; ++j) {
                for (int i = low.x; i <= high.x; ++i) at(i, j) = open;
            }
        }
    }
}

void SettledCells::measure(const SampleGrid& grid, const BezierGrid& surface, const Limits& limits,
                           ProgressMeter& meter) {
    const std::vector<char> plain_columns = plain_cells(grid, surface.u(), 0);
    const std::vector<char> plain_rows = plain_cells(grid, surface.v(), 1);
    const double least_cosine = least_cosine_for_sag(limits);
    const GridRows rows(surface, grid.lines(0));
    std::vector<OrientedPoint> lower(counts_.x + 1);
    std::vector<OrientedPoint> upper(counts_.x + 1);
    std::vector<Sag> bottoms(counts_.x);
    glm::ivec2 known(0);  // the cells whose bottom sides and corners are at hand
    for (int j = 1; j + 1 < counts_.y; ++j) {
        if (j % 64 == 0) meter.advance(0);
        glm::ivec2 used(counts_.x, 0);
        for (int i = 0; i < counts_.x; ++i) {
            if (plain_rows[j] == 0 || plain_columns[i] == 0) at(i, j) = open;
            if (at(i, j) != open) used = {std::min(used.x, i), i + 1};
        }
        std::swap(lower, upper);
        if (used.x < used.y && (used.x < known.x || used.y > known.y)) {
            rows.evaluate(grid.lines(1)[j], used.x, used.y + 1, lower);
            for (int i = used.x; i < used.y; ++i) bottoms[i] = sag_between(lower[i], lower[i + 1], least_cosine);
        }
        known = used;
        if (used.x >= used.y) continue;
        rows.evaluate(grid.lines(1)[j + 1], used.x, used.y + 1, upper);
        Sag right = sag_between(lower[used.x], upper[used.x], least_cosine);
        for (int i = used.x; i < used.y; ++i) {
            const Sag left = std::exchange(right, sag_between(lower[i + 1], upper[i + 1], least_cosine));
            const Sag bottom = std::exchange(bottoms[i], sag_between(upper[i], upper[i + 1], least_cosine));
            if (at(i, j) == open) continue;
            const Sag& top = bottoms[i];
            const Sag up = sag_between(lower[i], upper[i + 1], least_cosine);
            const Sag down = sag_between(lower[i + 1], upper[i], least_cosine);
            const bool rises = std::abs(up.height) + up.doubt <= std::abs(down.height) + down.doubt;
            const double error = std::max(error_within(bottom, rises ? right : left, rises ? up : down),
                                          error_within(top, rises ? left : right, rises ? up : down));
            const bool fits = error <= limits.distance &&
                              lies_along(lower[i], lower[i + 1], upper[rises ? i + 1 : i]) &&
                              lies_along(upper[i + 1], upper[i], lower[rises ? i : i + 1]);
            at(i, j) = !fits ? open : rises ? rising : falling;
            if (!fits) continue;
            error_ = std::max(error_, error);
            ++count_;
        }
    }
}

}  // namespace knotwork
