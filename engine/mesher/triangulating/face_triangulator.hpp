// Triangulates one face in its parameters.
#pragma once

#include "mesher/triangulating/face_layout.hpp"
#include "mesher/triangulating/meshed_face.hpp"

namespace knotwork {

/// Call the public functions in the order in which they stand. Stop once the job has asked for samples, since the
/// boundary is then about to change.
class FaceTriangulator {
public:
    /// Triangulates between the vertices of the face's boundary. The face must have a grid.
    FaceTriangulator(FaceJob& job, MeshedFace& face);

    /// Optional. Keeps the grid's cells that already meet the limits out of the triangulation, which saves most of the
    /// time on a fine mesh.
    void accept_inner_cells();
    /// Adds the grid's points and creases.
    void fill();
    /// Optional. Splits triangles until they meet `limits`.
    void refine(const Limits& limits, std::span<const FaceErrors> side_errors);
    /// Optional. Asks for a sample within each side of the boundary that has no triangle.
    void ask_where_bare();
    /// Gives the face its inner vertices and its triangles.
    void collect();

private:
    bool has_inner_points() const { return std::min(grid_.cell_counts().x, grid_.cell_counts().y) > 1; }
    void note_vertex(std::size_t point, int vertex);
    void insert_boundary(std::span<const Triangulation::Point> points);
    void ask(int side_index);
    glm::dvec2 on_trim(const BoundarySide& side, double share) const;
    void constrain_boundary();
    void add_sliver(int from, int to, int cut, const Triangulation::Constraint& constraint);
    int add_crossing(int a, int b, int c, int d);
    void ask_around_stray_holes();
    void replace_slivers();
    void constrain_creases(int axis);
    bool runs_clockwise() const;

    FaceJob& job_;
    MeshedFace& face_;
    FaceTriangles& listed_ = face_.mesh;
    std::span<const BoundarySide> boundary_ = face_.boundary;
    const SampleGrid& grid_;
    FaceLayout layout_;
    Triangulation& mesh_ = layout_.mesh;
    std::vector<int> vertex_of_;      ///< For each vertex of the boundary, the triangulation's.
    std::vector<std::uint32_t> own_;  ///< For each vertex of the triangulation, the face's.
    std::vector<PlaneSegment> boundary_in_cells_;
    std::vector<glm::ivec2> crowded_;
    std::vector<glm::ivec3> slivers_;
};

}  // namespace knotwork
