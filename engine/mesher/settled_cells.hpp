#pragma once

#include "mesher/face_layout.hpp"
#include "mesher/face_mesher.hpp"

namespace knotwork {

/// The cells of a face's grid that lie well inside it and meet the limits as two plain triangles. On a fine mesh that
/// is nearly all of them, and only the rest need a triangulation.
class SettledCells {
public:
    /// `crowded` marks the grid's points that are too near the boundary to be used.
    SettledCells(const FaceLayout& layout, const FacePlan& plan, const std::vector<bool>& crowded, const Limits& limits,
                 ProgressMeter& meter);

    bool holds(int i, int j) const { return !cells_.empty() && at(i, j) != open; }
    /// Whether every cell around an inner point of the grid is settled.
    bool surround(int i, int j) const {
        return holds(i, j) && holds(i - 1, j) && holds(i, j - 1) && holds(i - 1, j - 1);
    }
    /// Whether a settled cell's diagonal starts at its lowest corner.
    bool rises(int i, int j) const { return at(i, j) == rising; }
    std::size_t count() const { return count_; }
    double error() const { return error_; }

private:
    enum Cell : std::uint8_t { open, rising, falling };

    Cell at(int i, int j) const { return cells_[static_cast<std::size_t>(j) * counts_.x + i]; }
    Cell& at(int i, int j) { return cells_[static_cast<std::size_t>(j) * counts_.x + i]; }
    void mark_inside(const FaceLayout& layout, const FacePlan& plan, const std::vector<bool>& crowded);
    void measure(const SampleGrid& grid, const BezierGrid& surface, const Limits& limits, ProgressMeter& meter);

    glm::ivec2 counts_;
    std::vector<Cell> cells_;
    std::size_t count_ = 0;
    double error_ = 0;
};

}  // namespace knotwork
