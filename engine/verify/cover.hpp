#pragma once

#include <bit>

#include "verify/indexed_part.hpp"
#include "verify/polygon.hpp"

namespace knotwork::proof {

/// A thin solid that holds a piece of a surface: a flat polygon, grown a little across itself and along itself.
struct Slab {
    Polygon3 polygon;
    glm::dvec3 normal{0, 0, 1};  ///< Of length 1.
    double thickness = 0;        ///< To either side.
    double spread = 0;           ///< Beyond the polygon's rim.
    /// The piece is also within the convex hull of these, if there are any.
    std::span<const glm::dvec3> hull{};
};

/// Shows that slabs are near a mesh. The distance to a triangle is convex, so a convex solid is no farther from it
/// than its farthest corner. A slab is therefore cut into fragments that each lie over one triangle. How it is cut,
/// and which triangle a fragment goes to, decide only how tight the bound is, and never whether it is true.
class Coverer {
public:
    struct Result {
        bool within;
        double bound;     ///< On the distance from the slab to the mesh, if that is `within` the limit.
        glm::dvec3 miss;  ///< If not, a point of the polygon where the proof failed.
    };

    /// Looks first among the triangles of `face`.
    Coverer(const IndexedPart& part, std::size_t face) : part_(part), face_(face) {}

    Result cover(const Slab& slab, double limit);

private:
    /// A triangle, with axes to measure against it.
    struct Facet {
        std::uint32_t triangle = no_index;
        Corners corners;
        glm::dvec3 normal;                   ///< Zero if it has no area.
        std::array<glm::dvec3, 3> outward;   ///< From each side, in its plane.
        std::array<std::uint32_t, 3> twins;  ///< Within its own face.

        double beyond(int side, const glm::dvec3& point) const {
            return glm::dot(point - corners[side], outward[side]);
        }
    };

    /// A walk from triangle to triangle can go round in a circle. Brent's method notices that, with one landmark that
    /// is moved up after 1, 2, 4 and so on steps.
    struct Walk {
        std::uint32_t steps = 0;
        std::uint32_t landmark = no_index;

        Walk after(std::uint32_t triangle) const {
            return {steps + 1, std::has_single_bit(steps + 1) ? triangle : landmark};
        }
    };

    struct Fragment {
        Polygon3 polygon;
        std::uint32_t triangle;
        int entered_by;  ///< A side of the triangle, or -1.
        Walk walk;       ///< Since it was last placed by a search.
        int searches;
    };

    struct Reach {
        double bound;
        int corner;  ///< The farthest.
    };

    const Facet& facet(std::uint32_t triangle);
    std::uint32_t locate(const glm::dvec3& point);
    Reach reach(const Polygon3& polygon, const Facet& over) const;
    bool fits(Reach found);
    bool cover_fragment(Fragment fragment);
    bool search_again(Fragment fragment, int corner);

    const IndexedPart& part_;
    std::size_t face_;
    std::array<Facet, 32> recent_;
    std::uint32_t last_found_ = no_index;
    std::vector<Fragment> pending_;
    const Slab* slab_ = nullptr;
    double limit_ = 0;
    Result result_{};
};

}  // namespace knotwork::proof
