#pragma once

#include <cstdint>
#include <glm/mat4x4.hpp>
#include <optional>
#include <string>
#include <vector>

#include "knotwork/surface.hpp"

// Exact models: trimmed faces that share edges, in parts that are placed by instances. All are plain values.
namespace knotwork {

/// Linear red, green, blue and opacity, each from 0 to 1.
using Colour = glm::vec4;

/// A piece of boundary. Faces that refer to the same edge are joined along it.
struct Edge {
    Curve curve;
    std::uint32_t start = 0;  ///< The indices in `Part::vertices` of the curve's ends.
    std::uint32_t end = 0;
};

/// An edge as one face sees it.
struct Trim {
    /// The edge in the surface's parameters, as (u, v, 0). It has the domain of the edge's curve, and at each
    /// parameter the two reach the same place.
    Curve curve;
    std::uint32_t edge = 0;  ///< An index in `Part::edges`.
    bool reversed = false;   ///< Whether the loop runs from the edge's end to its start.
};

/// Trims that join end to end, with the face on their left when u points right and v up.
using Loop = std::vector<Trim>;

struct Face {
    Surface surface;
    std::vector<Loop> loops{};
    bool reversed = false;  ///< Whether the front of the face is opposite to Su x Sv.
    std::string name{};
    std::optional<Colour> colour{};
    std::size_t item = 0;  ///< Its place among the curves and surfaces of its file.
};

/// A curve that bounds no face.
struct FreeCurve {
    Curve curve;
    std::string name{};
    std::optional<Colour> colour{};
    std::size_t item = 0;
};

struct Part {
    std::string name{};
    std::optional<Colour> colour{};  ///< For faces and curves that have none.
    std::vector<glm::dvec3> vertices{};
    std::vector<Edge> edges{};
    std::vector<Face> faces{};
    std::vector<FreeCurve> curves{};
};

/// A part, placed in the model.
struct Instance {
    std::uint32_t part = 0;
    glm::dmat4 transform{1};  ///< Affine. It may mirror: fronts stay fronts.
    std::string name{};
    std::optional<Colour> colour{};  ///< Takes the place of the part's colour.
};

struct Model {
    std::vector<Part> parts{};
    std::vector<Instance> instances{};  ///< A part with no instance is not shown.
    double metres_per_unit = 0;         ///< 0 if the unit is not known.
};

/// Adds `surface`, whole, with edges of its own. That is one face, unless the surface has gaps at its knots.
/// Returns the index of the first new face.
std::size_t add_face(Part& part, const Surface& surface);

/// Curves (u, v, 0) in a surface's parameters that join end to end, in either sense. Gaps are closed with lines.
using Outline = std::vector<Curve>;

/// Adds the piece of `surface` that is inside `outer` and outside every hole, and returns the face's index.
/// An empty `outer` stands for the whole domain.
std::size_t add_face(Part& part, const Surface& surface, const Outline& outer, const std::vector<Outline>& holes = {});

/// Puts a face on another surface with the same domain. Its trims stay, and it gets edges of its own that follow the
/// new surface: `sew` joins it to its neighbours again. Indices of edges and vertices change.
void replace_surface(Part& part, std::size_t face, const Surface& surface);

/// Whether a face is less than its whole surface.
bool is_trimmed(const Face& face);

/// Faces that are joined to each other by edges.
struct Shell {
    std::vector<std::size_t> faces{};
    std::size_t free_edges = 0;  ///< Those with length that only one face runs along. A solid has none.
};

std::vector<Shell> shells(const Part& part);

/// Joins faces whose free edges lie within `tolerance` of each other, also where one edge meets several.
/// Joined faces are turned to agree with their neighbours, and closed shells to face outward.
void sew(Part& part, double tolerance);

/// Adds `part` with one instance, and returns the part's index.
std::uint32_t add_part(Model& model, Part part, const glm::dmat4& transform = glm::dmat4(1));

/// Throws `Error`, naming the fault, unless every index is in range and every loop is closed.
void validate(const Model& model);

/// A box around what is shown, found by sampling: it may be a little small on strongly curved faces.
Box bounds(const Part& part);
Box bounds(const Model& model);

/// Points of each instance that reach farthest in 26 directions, found in the same way.
std::vector<glm::dvec3> extreme_points(const Model& model);

/// Which isoparametric curves to take from each face.
struct IsocurveOptions {
    int count_u = 0;  ///< Evenly spaced curves of constant u.
    int count_v = 0;
    bool at_knots = false;  ///< Also one at every inner knot.
};

/// The isoparametric curves of a face, cut where they meet its trims.
std::vector<Curve> isocurves(const Face& face, const IsocurveOptions& options);

/// The built-in scene: rational surfaces, poles, creases, trims and several degrees.
Model make_demo_model();

}  // namespace knotwork
