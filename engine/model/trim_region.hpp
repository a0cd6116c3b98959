#pragma once

#include <algorithm>
#include <array>

#include "knotwork/model.hpp"
#include "patches/bezier_grid.hpp"

namespace knotwork {

/// Parameters on a curve: its breaks, and at least `steps` steps in all unless it is a polyline.
KNOTWORK_INTERNAL std::vector<double> probe_parameters(const BezierGrid& curve, int steps);

/// Where a function that changes sign between `a` and `b` is 0, to a share `precision` of its values there.
template <class Function>
double find_zero(const Function& function, double a, double b, double precision) {
    // Regula falsi, with the Illinois rule against a stuck end.
    double at_a = function(a);
    double at_b = function(b);
    const double enough = precision * (std::abs(at_a) + std::abs(at_b));
    for (int iteration = 0; iteration < 60 && at_a != at_b && std::abs(at_b) > enough; ++iteration) {
        const double t = b - std::clamp(at_b / (at_b - at_a), 0.0, 1.0) * (b - a);
        if (t == a || t == b) return t;
        const double at_t = function(t);
        if ((at_t < 0) != (at_b < 0)) {
            a = b;
            at_a = at_b;
        } else {
            at_a /= 2;
        }
        b = t;
        at_b = at_t;
    }
    return b;
}

/// The parameter between `a` and `b` at which coordinate `axis` of a curve passes `value`.
double find_crossing(const BezierGrid& curve, int axis, double value, double a, double b);

class BoxTree;

/// The area within some loops, in (u, v).
class TrimRegion {
public:
    KNOTWORK_INTERNAL explicit TrimRegion(std::span<const Loop> loops, int steps_per_trim = 16, int steps_per_span = 0);

    /// The extent in u (0) or v (1).
    Interval range(int axis) const { return {box_.min[axis], box_.max[axis]}; }
    double area() const { return area_; }
    /// Whether most of the other region's boundary is within this one's, whichever way the loops run.
    KNOTWORK_INTERNAL bool surrounds(const TrimRegion& other) const;
    /// The stretches of the other parameter that are inside where parameter `axis` is `value`.
    KNOTWORK_INTERNAL std::vector<Interval> stretches(int axis, double value) const;

    struct Winding {
        Interval stretch;
        int count;  ///< How often the loops run anticlockwise round it.
    };
    /// The same line, from each place where it crosses a loop to the next.
    KNOTWORK_INTERNAL std::vector<Winding> windings(int axis, double value) const;
    /// Values of v, in order, between which lie all places that the loops wind round other than once or not at all:
    /// where loops cross, and the tops and bottoms of those that do or that lie where they should not. Mostly none.
    std::vector<double> levels_of_overlaps() const;

private:
    struct Corner {
        glm::dvec2 uv;
        double t;
        std::size_t curve;
    };

    static int winding_of(const std::vector<Corner>& polygon, glm::dvec2 place);
    /// For each polygon, whether it crosses itself or another. Adds the v of each crossing to `levels`.
    std::vector<bool> find_crossings(std::vector<double>& levels) const;
    /// Whether a polygon that crosses nothing is a hole in no face, or a face within a face.
    bool is_misplaced(std::size_t polygon, const BoxTree& boxes) const;

    std::vector<BezierGrid> curves_;
    std::vector<std::vector<Corner>> polygons_;
    std::vector<Box> boxes_;     ///< For each polygon.
    std::vector<double> areas_;  ///< The same.
    Box box_;
    double area_ = 0;
};

}  // namespace knotwork
