#pragma once

#include <vector>

#include "knotwork/geometry.hpp"

namespace knotwork {

/// Linear equations for points, in which unknown j appears only in equations within `reach` of j.
class BandSystem {
public:
    /// If `cyclic`, the reach wraps around from the last unknown to the first.
    BandSystem(std::size_t size, std::size_t reach, bool cyclic);

    void add(std::size_t equation, std::size_t unknown, double factor) {
        at(place(equation), place(unknown)) += factor;
    }
    void set_value(std::size_t equation, const glm::dvec3& value) { values_[place(equation)] = value; }

    /// Gaussian elimination with partial pivoting. A singular system gives numbers that are not finite.
    std::vector<glm::dvec3> solve() &&;

private:
    /// Taking unknowns from both ends in turn makes a cyclic band an ordinary one, twice as wide.
    std::size_t place(std::size_t index) const {
        return !cyclic_ ? index : 2 * index < values_.size() ? 2 * index : 2 * (values_.size() - index) - 1;
    }
    /// Swapping rows widens the band above the diagonal by one more reach.
    double& at(std::size_t row, std::size_t column) { return band_[row * (3 * reach_ + 1) + reach_ + column - row]; }

    bool cyclic_;
    std::size_t reach_;
    std::vector<double> band_;
    std::vector<glm::dvec3> values_;
};

}  // namespace knotwork
