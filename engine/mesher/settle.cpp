#include "mesher/settle.hpp"

#include <algorithm>
#include <cstring>

#include "mesher/cell_kernel.hpp"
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
        const double wiggles = (static_cast<double>(high.span - low.span) + high.share - low.share) * axis.degree;
        // A polyline's corner, however slight, is nothing like a parabola.
        bool smooth = true;
        for (std::size_t k = low.span + 1; k <= high.span && wiggles <= most_wiggles; ++k)
            smooth = smooth && (axis.degree > 1 || axis.breaks[k] == lines[i + 1]);
        const auto on_crease = [&](double t) { return std::binary_search(creases.begin(), creases.end(), t); };
        plain[i] =
            static_cast<char>(wiggles <= most_wiggles && smooth && !on_crease(lines[i]) && !on_crease(lines[i + 1]));
    }
    return plain;
}

/// From `low` to `high`, both included.
void open_cells(SettledCells& settled, glm::ivec2 low, glm::ivec2 high) {
    low = glm::max(low, 0);
    high = glm::min(high, settled.counts - 1);
    for (int j = low.y; j <= high.y; ++j) {
        for (int i = low.x; i <= high.x; ++i) settled.row(j)[i] = GridCell::open;
    }
}

void open_cells_along(SettledCells& settled, glm::dvec2 a, glm::dvec2 b) {
    const int steps = 1 + static_cast<int>(glm::distance(a, b));
    const glm::dvec2 stride = (b - a) / static_cast<double>(steps);
    for (int step = 0; step < steps; ++step, a += stride)
        open_cells(settled, glm::min(a, a + stride) - 0.05, glm::max(a, a + stride) + 0.05);
}

void measure_cells(SettledCells& settled, const FaceJob& job) {
    const SampleGrid& grid = *job.surface.grid;
    const BezierGrid& surface = job.patches();
    for (const int axis : {0, 1}) {
        const std::vector<char> plain = plain_cells(grid, surface.axis(axis), axis);
        for (int k = 0; k < std::ssize(plain); ++k) {
            glm::ivec2 low(0);
            glm::ivec2 high = settled.counts;
            low[axis] = high[axis] = k;
            if (plain[k] == 0) open_cells(settled, low, high);
        }
    }
    for (int first = 1; first + 1 < settled.counts.x; first += cells_per_strip) {
        measure_strip(settled, first, grid, surface, job.limits, job.safe_clearance());
        job.meter.advance(0);
    }
}

/// The runs of settled cells in a row.
void find_runs(const SettledCells& settled, int j, std::vector<SettledCells::Run>& runs) {
    runs.clear();
    const GridCell* const row = settled.row(j);
    const GridCell* const end = row + settled.counts.x;
    for (const GridCell* cell = row;;) {
        const GridCell* const first = std::find_if(cell, end, [](GridCell each) { return each != GridCell::open; });
        if (first == end) return;
        cell = static_cast<const GridCell*>(std::memchr(first, static_cast<int>(GridCell::open), end - first));
        runs.push_back({j, static_cast<int>(first - row), static_cast<int>(cell - row)});
    }
}

void find_inner_points(SettledCells& settled) {
    std::vector<SettledCells::Run> below;
    std::vector<SettledCells::Run> above;
    for (int j = 1; j + 1 < settled.counts.y; ++j) {
        std::swap(below, above);
        find_runs(settled, j, above);
        for (const SettledCells::Run& run : above) settled.count += run.end - run.first;
        for (auto a = above.begin(), b = below.begin(); a != above.end() && b != below.end();
             ++(a->end < b->end ? a : b)) {
            const SettledCells::Run both{j, std::max(a->first, b->first) + 1, std::min(a->end, b->end)};
            if (both.first < both.end) settled.inner.push_back(both);
        }
    }
}

void find_rim(SettledCells& settled) {
    auto run = settled.inner.begin();
    for (int j = 1; j < settled.counts.y; ++j) {
        for (int i = 1; i < settled.counts.x; ++i) {
            if (run != settled.inner.end() && run->row == j && run->first == i) i = (run++)->end;
            if (settled.holds(i, j) || settled.holds(i - 1, j) || settled.holds(i, j - 1) ||
                settled.holds(i - 1, j - 1))
                settled.rim.push_back({{i, j}, 0});
        }
    }
}

}  // namespace

SettledCells settle_cells(const FaceJob& job, std::span<const PlaneSegment> boundary,
                          std::span<const glm::ivec2> crowded) {
    SettledCells settled{.counts = job.surface.grid->cell_counts()};
    if (std::min(settled.counts.x, settled.counts.y) < fewest_lines) return {};
    // The outermost cells stay open, so every run ends within its row.
    settled.cells.resize(static_cast<std::size_t>(settled.counts.x) * settled.counts.y, GridCell::open);
    for (const WoundRun& run : wound_runs(boundary, settled.counts - 1, 0.5)) {
        if (run.winding == 1) std::fill_n(settled.row(run.row) + run.first, run.end - run.first, GridCell::rising);
    }
    for (const auto& [a, b] : boundary) open_cells_along(settled, a, b);
    for (const glm::ivec2 point : crowded) open_cells(settled, point - 1, point);
    measure_cells(settled, job);
    find_inner_points(settled);
    if (settled.count == 0) return {};
    find_rim(settled);
    return settled;
}

}  // namespace knotwork
