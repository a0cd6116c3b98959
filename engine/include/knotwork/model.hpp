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

/// Stands for an index where there is nothing to refer to.
inline constexpr std::uint32_t no_index = ~0U;

/// What a file says of an item, apart from its shape and look.
struct ItemSource {
    /// The number after # in STEP, of the directory entry in IGES, or of the shape in a .brep file. 0 if it has none.
    std::uint64_t entity = 0;
    std::vector<std::string> layers{};
    bool hidden = false;  ///< Invisible or blanked in its file. An item that is in a model is shown all the same.
};

enum class FormKind { spline, plane, cylinder, cone, sphere, torus, extrusion, revolution, offset };

/// What a surface was before it became a NURBS, in its part's coordinates.
struct SurfaceForm {
    FormKind kind = FormKind::spline;
    glm::dvec3 origin{0};           ///< A point of a plane or of an axis, or the centre of a sphere or torus.
    glm::dvec3 axis{0, 0, 1};       ///< Of length 1: a plane's normal, an extrusion's direction, or the axis.
    glm::dvec3 reference{1, 0, 0};  ///< Of length 1 and across the axis: where u is 0, or on a plane the way u runs.
    double radius = 0;              ///< A cone's at `origin`; a torus's from its axis to the middle of its tube.
    double minor_radius = 0;        ///< Of a torus's tube.
    double half_angle = 0;          ///< Of a cone, in radians: positive if it widens along its axis.
};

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
    SurfaceForm form{};
    std::uint32_t body = no_index;  ///< An index in `Part::bodies`.
    ItemSource source{};
};

/// A curve that bounds no face.
struct FreeCurve {
    Curve curve;
    std::string name{};
    std::optional<Colour> colour{};
    std::size_t item = 0;
    ItemSource source{};
};

/// A face that came as triangles. Meshes and pictures show them as they are, at any tolerance.
struct TriangleSet {
    std::vector<glm::dvec3> positions{};
    std::vector<glm::dvec3> normals{};    ///< One for each position, or none for flat triangles.
    std::vector<glm::uvec3> triangles{};  ///< Anticlockwise from the front.
    std::string name{};
    std::optional<Colour> colour{};
    std::uint32_t body = no_index;
    ItemSource source{};
};

/// A solid, or a sheet of faces.
struct Body {
    std::string name{};
    ItemSource source{};
};

struct Part {
    std::string name{};
    std::optional<Colour> colour{};  ///< For faces and curves that have none.
    std::vector<glm::dvec3> vertices{};
    std::vector<Edge> edges{};
    std::vector<Face> faces{};
    std::vector<FreeCurve> curves{};
    std::vector<TriangleSet> triangle_sets{};
    std::vector<Body> bodies{};
};

/// A part, placed in the model.
struct Instance {
    std::uint32_t part = 0;
    glm::dmat4 transform{1};  ///< Affine. It may mirror: fronts stay fronts.
    std::string name{};
    std::optional<Colour> colour{};   ///< Takes the place of the part's colour.
    std::uint32_t parent = no_index;  ///< An index in `Model::tree`.
    ItemSource source{};
};

/// One use of an assembly: a node of the tree, whose leaves are the instances.
struct AssemblyNode {
    std::string name{};
    std::uint32_t parent = no_index;  ///< An earlier index in `Model::tree`.
    /// Into the model's coordinates. Those of the instances below it already include this.
    glm::dmat4 transform{1};
    ItemSource source{};
};

struct Model {
    std::vector<Part> parts{};
    std::vector<Instance> instances{};  ///< A part with no instance is not shown.
    double metres_per_unit = 0;         ///< 0 if the unit is not known.
    std::vector<AssemblyNode> tree{};
};

/// Adds `surface`, whole, with edges of its own. That is one face, unless the surface has gaps at its knots.
/// Returns the index of the first new face.
KNOTWORK_API std::size_t add_face(Part& part, const Surface& surface);

/// Curves (u, v, 0) in a surface's parameters that join end to end, in either sense. Gaps are closed with lines.
using Outline = std::vector<Curve>;

/// Adds the piece of `surface` that is inside `outer` and outside every hole, and returns the face's index.
/// An empty `outer` stands for the whole domain.
KNOTWORK_API std::size_t add_face(Part& part, const Surface& surface, const Outline& outer,
                                  const std::vector<Outline>& holes = {});

/// Puts a face on another surface with the same domain. Its trims stay, and it gets edges of its own that follow the
/// new surface: `sew` joins it to its neighbours again. Indices of edges and vertices change.
KNOTWORK_API void replace_surface(Part& part, std::size_t face, const Surface& surface);

/// Whether a face is less than its whole surface.
KNOTWORK_API bool is_trimmed(const Face& face);

/// Faces that are joined to each other by edges.
struct Shell {
    std::vector<std::size_t> faces{};
    std::size_t free_edges = 0;  ///< Those with length that only one face runs along. A solid has none.
};

KNOTWORK_API std::vector<Shell> shells(const Part& part);

/// Joins faces whose free edges lie within `tolerance` of each other, also where one edge meets several.
/// Joined faces are turned to agree with their neighbours, and closed shells to face outward.
KNOTWORK_API void sew(Part& part, double tolerance);

/// Adds `part` with one instance, and returns the part's index.
KNOTWORK_API std::uint32_t add_part(Model& model, Part part, const glm::dmat4& transform = glm::dmat4(1));

/// Throws `Error`, naming the fault, unless every index is in range and every loop is closed.
KNOTWORK_API void validate(const Model& model);

/// A box around what is shown, found by sampling: it may be a little small on strongly curved faces.
KNOTWORK_API Box bounds(const Part& part);
KNOTWORK_API Box bounds(const Model& model);
/// On at most `threads` threads, where 0 means all.
KNOTWORK_API Box bounds(const Model& model, int threads);

/// Points of each instance that reach farthest in 26 directions, found in the same way.
KNOTWORK_API std::vector<glm::dvec3> extreme_points(const Model& model);
KNOTWORK_API std::vector<glm::dvec3> extreme_points(const Model& model, int threads);

/// Which isoparametric curves to take from each face.
struct IsocurveOptions {
    int count_u = 0;  ///< Evenly spaced curves of constant u.
    int count_v = 0;
    bool at_knots = false;  ///< Also one at every inner knot.
};

/// The isoparametric curves of a face, cut where they meet its trims.
KNOTWORK_API std::vector<Curve> isocurves(const Face& face, const IsocurveOptions& options);

/// The built-in scene: rational surfaces, poles, creases, trims and several degrees.
KNOTWORK_API Model make_demo_model();

}  // namespace knotwork
