#include "model/stretch.hpp"

#include <algorithm>
#include <cmath>
#include <glm/matrix.hpp>

namespace knotwork {

double greatest_stretch(const glm::dmat4& transform) {
    // The greatest eigenvalue of a symmetric 3x3 matrix, in closed form.
    const glm::dmat3 square = glm::transpose(glm::dmat3(transform)) * glm::dmat3(transform);
    const double mean = (square[0][0] + square[1][1] + square[2][2]) / 3;
    const glm::dmat3 rest = square - glm::dmat3(mean);
    const double spread =
        std::sqrt((glm::dot(rest[0], rest[0]) + glm::dot(rest[1], rest[1]) + glm::dot(rest[2], rest[2])) / 6);
    if (spread <= 1e-12 * mean) return std::sqrt(mean);
    const double angle = std::acos(std::clamp(glm::determinant(rest / spread) / 2, -1.0, 1.0)) / 3;
    return std::sqrt(mean + 2 * spread * std::cos(angle));
}

std::vector<double> part_scales(const Model& model) {
    std::vector<double> scales(model.parts.size());
    for (const Instance& instance : model.instances)
        scales[instance.part] = std::max(scales[instance.part], greatest_stretch(instance.transform));
    std::ranges::replace(scales, 0.0, 1.0);
    return scales;
}

}  // namespace knotwork
