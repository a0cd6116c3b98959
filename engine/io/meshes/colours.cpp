#include <algorithm>
#include <cmath>

#include "io/writers.hpp"

namespace knotwork::io {

glm::dvec3 srgb_colour(const Colour& linear) {
    const auto encoded = [](double value) {
        value = std::clamp(value, 0.0, 1.0);
        return std::round(1e6 * (value <= 0.0031308 ? 12.92 * value : 1.055 * std::pow(value, 1 / 2.4) - 0.055)) / 1e6;
    };
    return {encoded(linear.r), encoded(linear.g), encoded(linear.b)};
}

bool has_colours(const Mesh& mesh) {
    const auto has_one = [](const auto& item) { return item.colour.has_value(); };
    return std::ranges::any_of(mesh.instances, has_one) || std::ranges::any_of(mesh.parts, [&](const PartMesh& part) {
               return has_one(part) || std::ranges::any_of(part.faces, has_one) ||
                      std::ranges::any_of(part.lines, has_one);
           });
}

}  // namespace knotwork::io
