#pragma once

#include "patches/bezier_grid.hpp"

namespace knotwork {

struct OrientedPoint {
    glm::dvec3 point;   ///< Measured from the surface's centre.
    glm::dvec3 normal;  ///< Of length 1, or zero where the surface is singular.
};

/// Evaluates rows of a grid in double. Each row sums along v once for each span, which leaves a curve to evaluate.
class GridRows {
public:
    GridRows(const BezierGrid& surface, std::span<const double> us);

    /// Fills `row` from column `first` up to `end`.
    void evaluate(double v, std::size_t first, std::size_t end, std::span<OrientedPoint> row) const;

private:
    const BezierGrid& surface_;
    std::vector<std::size_t> spans_;
    std::vector<glm::dvec2> basis_;  ///< For each column, its Bernstein polynomials with their derivatives.
};

}  // namespace knotwork
