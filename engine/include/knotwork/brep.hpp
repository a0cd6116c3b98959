#pragma once

#include "knotwork/mesh.hpp"

// The builder: from surfaces and loops of shared 3D edges, as CAD systems hold them, to a part with trimmed faces.
namespace knotwork::brep {

/// An edge as one loop runs along it.
struct Coedge {
    std::uint32_t edge = 0;  ///< An index in `Shape::edges`.
    bool reversed = false;   ///< Whether the loop runs from the edge's end to its start.
};

struct Face {
    /// A plane, cylinder, cone, sphere or torus needs nothing more. Its normal points along the plane's axis, or
    /// outward.
    SurfaceForm form{};
    /// If set, this is the surface, and the face keeps its parameters.
    std::optional<Surface> spline{};
    /// In any order, each with the face on its left as seen from the front. Seams and poles need no edges. A loop that
    /// runs the wrong way is turned, where the surface leaves no doubt. With no loops, the face is the whole surface.
    std::vector<std::vector<Coedge>> loops{};
    bool reversed = false;  ///< Whether the front of the face is opposite to the surface's normal.
    /// A loop on a closed surface bounds two regions. If the loops' directions mean nothing, give a point on the face.
    std::optional<glm::dvec3> inside{};
    bool smaller_region = false;  ///< Their directions mean nothing and there is no such point: take the smaller one.
    bool only_holes = false;      ///< The loops are all holes, in the whole of `spline`.
    bool in_cavity = false;       ///< Its shell is a void within a solid, and so is to face inward.

    std::string name{};
    std::optional<Colour> colour{};
    std::size_t item = 0;
    std::uint32_t body = no_index;  ///< An index in `Shape::bodies`.
    ItemSource source{};
};

struct Shape {
    std::vector<glm::dvec3> vertices{};
    std::vector<Edge> edges{};  ///< Each curve runs from its start vertex to its end vertex, or nearly so.
    std::vector<Face> faces{};
    std::vector<Body> bodies{};
};

struct BuildOptions {
    /// Faces with free edges are sewn across gaps of up to this share of the part's size. 0 sews nothing.
    double sewing_share = 2e-4;
    int threads = 0;  ///< The most threads to use; 0 means all. The result does not depend on it.
    Progress progress{};
};

/// Computes trims, adds seams and poles, closes small gaps, sews, and turns closed shells to face outward. Faces keep
/// their order. Those that are sewn together become one body, and so do joined faces that came with none.
/// A face that cannot be built is left out and listed in `failures` by its index in the shape; with no `failures`, it
/// is an error. Throws `Error` for an index that is out of range.
KNOTWORK_API Part build_part(Shape shape, const BuildOptions& options = {},
                             std::vector<FaceFailure>* failures = nullptr);

}  // namespace knotwork::brep
