// A face is not triangulated in raw (u, v), where a step of one size may be long in one place and short in another.
// Coordinates are counted in cells of the face's grid instead, so that a well-shaped Delaunay triangle is about equally
// far from the surface along all of its sides. They are then scaled to integers, which makes the triangulation exact.
#pragma once

#include "mesher/planning/plan.hpp"
#include "mesher/triangulating/triangulation.hpp"

namespace knotwork {

/// A face's triangulation, with the map between its integer points and the surface's parameters.
class FaceLayout {
public:
    FaceLayout(const SampleGrid& grid, std::size_t expected_points) : mesh(expected_points), grid_(grid) {
        const glm::dvec2 size = (grid.cell_counts() + 2 * rim) * grid.cell_shape();
        // Multiples of a large power of two keep grid lines, and the middles between them, on whole numbers.
        const glm::dvec2 widest = grid.cell_shape() * (Triangulation::extent / std::max(size.x, size.y));
        const auto round_down = [](double value) {
            const double unit = std::max(1.0, std::ldexp(1.0, std::ilogb(value) - 3));
            return std::max(1.0, std::floor(value / unit)) * unit;
        };
        cell_ = {round_down(widest.x), round_down(widest.y)};
        parameters.reserve(expected_points + Triangulation::first_vertex);
        parameters.resize(Triangulation::first_vertex);
    }

    Triangulation::Point from_cells(glm::dvec2 cells) const {
        return glm::clamp((cells + rim) * cell_ + 0.5, 0.0, double{Triangulation::extent});
    }
    Triangulation::Point to_point(glm::dvec2 uv) const { return from_cells(grid_.to_cells(uv)); }
    glm::dvec2 to_cells(Triangulation::Point point) const { return glm::dvec2(point) / cell_ - rim; }
    glm::dvec2 to_parameters(Triangulation::Point point) const { return grid_.to_parameters(to_cells(point)); }
    /// The size in (u, v) of the grid's cell at `uv`.
    glm::dvec2 parameter_cell(glm::dvec2 uv) const {
        const glm::dvec2 cells = grid_.to_cells(uv);
        return grid_.to_parameters(cells + 0.5) - grid_.to_parameters(cells - 0.5);
    }
    const SampleGrid& grid() const { return grid_; }

    /// Adds a vertex strictly inside the face, if the point is there and is new.
    int add_inside(Triangulation::Point point, int near_vertex) {
        const int vertex = mesh.insert_inside(point, near_vertex);
        if (vertex != Triangulation::none) parameters.push_back(to_parameters(point));
        return vertex;
    }

    Triangulation mesh;
    std::vector<glm::dvec2> parameters;  ///< For each vertex of `mesh`.

private:
    /// The cells of room around the grid, for trims that bulge between the probes that found its range.
    static constexpr double rim = 0.25;

    const SampleGrid& grid_;
    glm::dvec2 cell_;
};

}  // namespace knotwork
