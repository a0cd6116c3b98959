// What is sampled and not proved.
#pragma once

#include "verify/prove.hpp"

namespace knotwork::proof {

/// The widest gap that is found between a face's trims, on its surface, and their edges and vertices.
double sample_gap(const ExactFace& face, const Part& part, double tolerance, bool closely);

/// Finds points of a trimmed face. Every distance that it gives is to such a point, and so never too small by more than
/// the tiling's flatness.
class FaceSampler {
public:
    FaceSampler(const ExactFace& face, const Tiling& tiling);

    /// From `point` to the face near `start`. The search ends at any point of it that is within `enough`.
    double distance(const glm::dvec3& point, glm::dvec2 start, double precision, double enough);

    /// To the trims that are `wanted`, near `start`.
    double distance_to_trims(const glm::dvec3& point, glm::dvec2 start, double enough,
                             const std::function<bool(const Trim&)>& wanted) const;

private:
    bool contains(glm::dvec2 uv);
    /// The point of the trim that is level with a share of its chord.
    glm::dvec2 beside(const Chord& chord, double share) const;
    double distance_to_chord(const glm::dvec3& point, const Chord& chord, double share, double enough) const;

    const ExactFace& face_;
    const Tiling& tiling_;
    glm::dvec2 corner_{0};  ///< The trees count from here, to save float32's digits.
    BoxTree trapezoids_;
    BoxTree chords_;
    std::uint32_t last_trapezoid_ = 0;
};

struct TriangleSamples {
    double distance = 0;  ///< The farthest that a corner, the middle of a side or a centre is from the face.
    std::size_t folds = 0;
};

TriangleSamples sample_triangles(const ExactFace& face, FaceSampler& sampler, const IndexedPart& part,
                                 std::size_t index, Allowance allowance, ProgressMeter& meter);

}  // namespace knotwork::proof
