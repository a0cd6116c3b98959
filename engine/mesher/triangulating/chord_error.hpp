// Chord error: the distance from a flat triangle to the curved surface that it stands for.
#pragma once

#include "mesher/triangulating/face_layout.hpp"
#include "mesher/triangulating/sag.hpp"

namespace knotwork {

/// A vertex with all that the estimates need of it, found once.
struct SurfaceVertex : OrientedPoint {
    glm::dvec2 uv;
    glm::dvec2 wiggles;  ///< See `most_wiggles`. Merged spans count as one.
    /// Each span counts. A bump that is too low to matter can still tilt a normal.
    glm::dvec2 knot_wiggles;
    bool on_crease;
    bool is_regular;      ///< Whether its normal is well defined, as it is not at a pole.
    glm::dvec3 shift{0};  ///< To where the mesh has it, if it is on an edge that lies off the surface.
    double lift = 0;      ///< How much of that is along the normal.
};

/// The signed distances from a side to the surface at a third and two thirds of the way, and the greatest anywhere.
struct SideError {
    float first = 0;
    float second = 0;
    float greatest = 0;
    float margin = 0;  ///< How far the true distance may stray from the cubic through those two.
};

enum class SideKind { inner, crease, boundary };

/// Measures how far sides and triangles with their corners on a surface are from it. It looks closely only where a
/// distance is near the limit.
class ChordErrorEstimator {
public:
    using Corners = std::array<const SurfaceVertex*, 3>;

    ChordErrorEstimator(const FaceLayout& layout, const BezierGrid& surface, const Limits& limits)
        : layout_(layout),
          surface_(surface),
          cursor_(surface),
          limits_(limits),
          least_sag_cosine_(least_cosine_for_sag(limits)) {}

    /// The distance as the corners tell it, which needs no evaluation; infinite where they cannot be trusted.
    double error_by_corners(const Corners& v) const;
    SideError side_error(const SurfaceVertex& a, const SurfaceVertex& b, SideKind kind) const;
    /// The greatest distance within a triangle: from the cubic through ten samples, or from more if that is too close
    /// to the limit or spans too many wiggles. No point is farther than `inradius` from a side.
    double inner_error(const Corners& v, const std::array<SideError, 3>& sides, double size, double inradius) const;

private:
    double distance(const glm::dvec3& point, glm::dvec2 uv, double size, glm::dvec2 reach) const;
    double distance_to_image(const glm::dvec3& point, glm::dvec2 from, glm::dvec2 to, double size) const;
    template <class Function>
    double peak(int steps, int steps_across, const Function& at) const;

    const FaceLayout& layout_;
    const BezierGrid& surface_;
    mutable PatchCursor cursor_;
    Limits limits_;
    double least_sag_cosine_;
};

}  // namespace knotwork
