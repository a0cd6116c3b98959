// The grid of a face: the first guess at where its inner vertices should go.
#pragma once

#include <array>

#include "mesher/planning/limits.hpp"
#include "model/planar.hpp"
#include "patches/bezier_grid.hpp"

namespace knotwork {

/// Lines of constant u and v over a face, close enough that a triangle within a cell is likely to meet the limits.
/// Counted in cells, a face bends about equally everywhere, so that is where it is triangulated.
class SampleGrid {
public:
    /// Probes the surface, and decides how many lines there will be. If the face does not fill the ranges, `outline`
    /// says where it is: beyond its trims, a surface may do anything.
    SampleGrid(const Surface& net, const BezierGrid& surface, std::array<Interval, 2> ranges,
               std::span<const PlaneSegment> outline, const Limits& limits);

    /// Whether a grid on this surface would be `flat`.
    static bool is_flat(const BezierGrid& surface, const Limits& limits);

    /// Known before `place_lines`, so that a job can be refused before it takes memory.
    glm::dvec2 cell_counts() const { return counts_; }
    /// Into how many steps the device is expected to divide a cell. 1 in a plan whose triangles are final.
    glm::dvec2 steps_in_cell() const { return steps_in_cell_; }
    void place_lines();

    /// Whether the surface is an affine image of its parameters, so that any triangle is exact.
    bool flat() const { return flat_; }
    /// On a rough surface, whose ripples all fit within the distance, the angle is not followed. And what lies around
    /// a cell is planned for no more steps than the cell is.
    Limits eased(Limits limits) const {
        if (rippled_) limits.angle = widest_angle;
        if (limits.division && !flat_) limits.division->keep_to(std::max(steps_in_cell_.x, steps_in_cell_.y));
        return limits;
    }
    const std::vector<double>& lines(int axis) const { return lines_[axis]; }
    /// The lines across which the normal jumps. The highest line may be one.
    const std::vector<double>& creases(int axis) const { return creases_[axis]; }
    /// The creases, and in a face that may be reshaped, all knots.
    const std::vector<double>& stops(int axis) const { return stops_[axis]; }
    /// The spans that matter at this tolerance. See `merged_spans`.
    const Axis& spans_of(const BezierGrid& surface, int axis) const {
        return merged_.empty() ? surface.axis(axis) : merged_[axis];
    }
    bool has_merged_spans() const { return !merged_.empty(); }
    /// The shape that a cell has for triangulating.
    glm::dvec2 cell_shape() const { return cell_shape_; }

    KNOTWORK_INTERNAL glm::dvec2 to_cells(glm::dvec2 uv) const;
    glm::dvec2 to_parameters(glm::dvec2 cells) const;

private:
    void find_creases(const BezierGrid& surface, int axis);
    bool probe_more_closely();
    void choose_counts(const BezierGrid& surface, std::span<const PlaneSegment> outline, const Limits& limits);

    bool flat_;
    bool rippled_ = false;
    int cells_per_span_;
    glm::dvec2 counts_{1};
    glm::dvec2 steps_in_cell_{1};
    glm::dvec2 cell_shape_{1};
    std::array<std::vector<double>, 2> probes_;
    std::array<std::vector<double>, 2> costs_;  ///< The cells that each stretch between probes needs.
    std::array<std::vector<double>, 2> lines_;
    std::array<std::vector<double>, 2> creases_;
    std::array<std::vector<double>, 2> stops_;  ///< The lines that there must be.
    std::vector<Axis> merged_;                  ///< For both directions, or mostly for neither.
};

}  // namespace knotwork
