#pragma once

#include "knotwork/model.hpp"
#include "model/trim_region.hpp"

namespace knotwork::io {

/// Places that are this near are one, in units of a UV loop's frame.
inline constexpr double same_place = 1e-6;

/// A closed outline with one parameter all the way round: curve k runs from k to k + 1. Its points are in a frame in
/// which all of a face's trims are about 1 wide and high.
class ExactUvLoop {
public:
    /// A short stretch, which is nearly straight.
    struct Step {
        Interval range;
        Box box;             ///< It holds the stretch.
        bool starts_a_span;  ///< Whether it starts at a knot, where the outline may have a corner.
    };

    /// A point p of the outline is `scale * p` in the frame.
    ExactUvLoop(const Outline& outline, glm::dvec2 scale);

    double period() const { return static_cast<double>(curves_.size()); }
    const std::vector<Step>& steps() const { return steps_; }
    const Box& box() const { return box_; }
    /// Any parameter will do: it goes round.
    glm::dvec2 point(double t) const;
    /// The point and the derivative, on the curve that `step` is on.
    std::array<glm::dvec2, 2> jet(const Step& step, double t) const;
    /// It counts crossings along u, or along v, on the side where that parameter is greater.
    bool encloses(glm::dvec2 place, int axis) const;
    /// The curves over a range of at most one period, in the surface's parameters.
    Outline piece(Interval range) const;

private:
    Outline curves_;
    std::vector<BezierGrid> grids_;
    glm::dvec2 scale_;
    std::vector<Step> steps_;
    Box box_;
    TrimRegion region_{std::span<const Loop>()};
};

/// For each UV loop, the rising parameters at which it crosses, touches, joins or leaves another.
std::vector<std::vector<double>> find_contacts(std::span<const ExactUvLoop> uv_loops);

}  // namespace knotwork::io
