#pragma once

#include <array>

#include "tests/support/support.hpp"

namespace knotwork::test {

/// Triangles in the model's coordinates, anticlockwise from the front.
using Soup = std::vector<std::array<Vec, 3>>;

Soup soup_of(const Mesh& mesh);
/// Through Assimp, which shares no code with the writers. Without it, any format but STL skips the test.
Soup read_independently(const std::filesystem::path& path, std::size_t* line_count = nullptr);

/// Corners count as one only if they are equal bit for bit.
struct Facts {
    double volume = 0;
    double area = 0;
    double open_length = 0;
    std::int64_t euler = 0;
    std::size_t collapsed = 0;
    Box box{};
};

Facts facts_of(const Soup& soup);

/// The greatest of `distance` over a lattice on every triangle.
double farthest(const Soup& soup, const std::function<double(const Vec&)>& distance);

/// The greatest distance from any of `points` to the triangles, looking no farther than `reach`.
double farthest(const std::vector<Vec>& points, const Soup& soup, double reach);

/// Reference points along every edge of a model with one instance, and within every face.
std::vector<Vec> points_on(const Model& model, int per_direction);

/// The guarantee that every mesh is held to: it passes `verify`, though without refining, its triangles may cross.
void expect_sound(const Model& model, const Mesh& mesh);

/// The same for a closed model, with checks that owe nothing to the engine.
void expect_sealed(const Model& model, const Mesh& mesh);
inline void expect_sealed(const Model& model) {
    expect_sealed(model, tessellate(model));
}

}  // namespace knotwork::test
