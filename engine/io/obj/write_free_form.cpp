// Wavefront OBJ's free-form curves and surfaces.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <glm/ext/matrix_transform.hpp>

#include <algorithm>

#include "io/encoding.hpp"
#include "io/output_file.hpp"
#include "io/writers.hpp"
#include "knotwork/refine.hpp"

namespace knotwork::io {
namespace {

Shape with_u_reversed(Shape shape) {
    const Surface& surface = std::get<Surface>(shape.geometry);
    const Interval u = surface.knots_u().domain();
    const glm::dmat4 mirror = glm::scale(glm::translate(glm::dmat4(1), {u.min + u.max, 0, 0}), {-1, 1, 1});
    const auto flip = [&](Outline& outline) {
        std::reverse(outline.begin(), outline.end());
        for (Curve& curve : outline) curve = reverse(transform(curve, mirror));
    };
    flip(shape.outer);
    for (Outline& hole : shape.holes) flip(hole);
    shape.geometry = reverse(surface, Direction::u);
    return shape;
}

class FreeFormWriter {
public:
    explicit FreeFormWriter(std::ostream& stream) : out_(stream) {}

    void write(const Shape& shape) {
        if (shape.name != name_)
            out_.text(fmt::format("g {}\n", shape.name.empty() ? "default" : one_line(shape.name)));
        name_ = shape.name;
        if (const Curve* curve = std::get_if<Curve>(&shape.geometry)) {
            write_curve(*curve, false);
            return;
        }
        std::string loops = shape.outer.empty() ? "" : "trim" + write_outline(shape.outer);
        for (const Outline& hole : shape.holes) loops += "hole" + write_outline(hole);
        const auto& surface = std::get<Surface>(shape.geometry);
        const KnotVector& u = surface.knots_u();
        const KnotVector& v = surface.knots_v();
        const std::string indices = write_points(surface, false);
        out_.text(fmt::format("deg {} {}\nsurf {} {} {} {}{}\nparm u {}\nparm v {}\n{}end\n", u.degree(), v.degree(),
                              u.domain().min, u.domain().max, v.domain().min, v.domain().max, indices,
                              fmt::join(u.values(), " "), fmt::join(v.values(), " "), loops));
    }

private:
    /// Returns their indices.
    template <class Spline>
    std::string write_points(const Spline& spline, bool in_parameters) {
        const bool rational = spline.rational();
        std::size_t& count = in_parameters ? parameter_vertices_ : vertices_;
        std::string indices;
        for (std::size_t i = 0; i < spline.points().size(); ++i) {
            const glm::dvec3& p = spline.points()[i];
            out_.text(in_parameters ? fmt::format("vp {} {}", p.x, p.y) : fmt::format("v {} {} {}", p.x, p.y, p.z));
            out_.text(rational ? fmt::format(" {}\n", spline.weights()[i]) : "\n");
            indices += fmt::format(" {}", ++count);
        }
        out_.text(rational ? "cstype rat bspline\n" : "cstype bspline\n");
        return indices;
    }

    void write_curve(const Curve& curve, bool in_parameters) {
        const std::string indices = write_points(curve, in_parameters);
        const std::string head =
            in_parameters ? "curv2" : fmt::format("curv {} {}", curve.domain().min, curve.domain().max);
        out_.text(fmt::format("deg {}\n{}{}\nparm u {}\nend\n", curve.degree(), head, indices,
                              fmt::join(curve.knots().values(), " ")));
    }

    /// Returns what follows 'trim' or 'hole'.
    std::string write_outline(const Outline& outline) {
        std::string pieces;
        for (const Curve& curve : outline) {
            write_curve(curve, true);
            pieces += fmt::format(" {} {} {}", curve.domain().min, curve.domain().max, ++trims_);
        }
        return pieces + "\n";
    }

    ByteBuffer out_;
    std::string name_;
    std::size_t vertices_ = 0;
    std::size_t parameter_vertices_ = 0;
    std::size_t trims_ = 0;
};

}  // namespace

std::string one_line(std::string name) {
    name = plain_text(name);
    std::replace_if(
        name.begin(), name.end(), [](unsigned char c) { return c == '#' || c == '\\'; }, '_');
    return name;
}

void write_free_form(std::ostream& stream, const std::vector<Shape>& shapes) {
    FreeFormWriter writer(stream);
    for (const Shape& shape : shapes) writer.write(shape.reversed ? with_u_reversed(shape) : shape);
}

}  // namespace knotwork::io
