#pragma once

#include "knotwork/gpu/canvas.hpp"
#include "tests/gpu/device.hpp"
#include "tests/support/support.hpp"

namespace knotwork::test {

enum class Seen { background, front, back };

/// What a ray from a point in a direction meets first.
using Tracer = std::function<Seen(const Vec&, const Vec&)>;

Tracer trace_sphere(const Vec& centre, double radius);
/// By stepping along the ray, for a solid given by its signed distance. The eye must be outside.
Tracer trace_solid(const std::function<double(const Vec&)>& distance, double size);

glm::ivec4 pixel_at(const Image& image, unsigned x, unsigned y);
/// The pixels in which some channel differs by more than `by`.
std::size_t count_differing(const Image& a, const Image& b, int by);

Seen seen_at(const Image& image, unsigned x, unsigned y);
std::size_t count_seen(const Image& image, Seen what);

/// The pixels of a facing picture whose side the exact model shows nowhere within `reach` pixels.
std::size_t wrong_pixels(const Image& image, const Camera& camera, const Tracer& trace, double reach);

/// What the tessellation stage computed for one vertex, in the coordinates of the part's origin.
struct StageVertex {
    glm::vec3 position;
    float u;
    glm::vec3 normal;
    float v;
    float face;
    glm::vec3 in_cell;
};

/// Draws a model of one part through tessellation shaders that also write down their results.
class StageReader {
public:
    StageReader();
    std::vector<StageVertex> read(const Model& model, Vec& origin);

private:
    gpu::Canvas canvas_;
    gpu::Renderer renderer_;
};

}  // namespace knotwork::test
