// Shapes with many of one thing in one place, where a careless search takes quadratic time. The tests check what comes
// of them, and the benchmarks how that scales.
#pragma once

#include <cmath>
#include <sstream>

#include "knotwork/construct.hpp"
#include "knotwork/io.hpp"

namespace knotwork::test {

inline Outline polygon_outline(const std::vector<glm::dvec3>& corners) {
    Outline sides;
    for (std::size_t i = 0; i < corners.size(); ++i)
        sides.push_back(make_line(corners[i], corners[(i + 1) % corners.size()]));
    return sides;
}

/// On the unit circle.
inline std::vector<glm::dvec3> regular_corners(int count) {
    std::vector<glm::dvec3> corners(count);
    for (int i = 0; i < count; ++i)
        corners[i] = {std::cos(full_turn.max * i / count), std::sin(full_turn.max * i / count), 0};
    return corners;
}

inline Model sewn(Part part) {
    sew(part, 1e-7);
    Model model;
    add_part(model, std::move(part));
    return model;
}

inline Model flat_face(const std::vector<glm::dvec3>& corners) {
    Part part;
    add_face(part, make_plane({}, {1, 0, 0}, {0, 1, 0}, {-1, 1}, {-1, 1}), polygon_outline(corners));
    return sewn(std::move(part));
}

inline Model regular_polygon(int edges) {
    return flat_face(regular_corners(edges));
}

/// A unit square, with slots nine tenths deep that take a quarter of its width.
inline Model comb(int edges) {
    std::vector<glm::dvec3> corners{{0, 1, 0}, {0, 0, 0}, {1, 0, 0}, {1, 1, 0}};
    const int slots = edges / 4 - 1;
    for (int i = slots; i-- > 0;) {
        const Interval slot{(i + 0.375) / slots, (i + 0.625) / slots};
        corners.insert(corners.end(), {{slot.max, 1, 0}, {slot.max, 0.1, 0}, {slot.min, 0.1, 0}, {slot.min, 1, 0}});
    }
    return flat_face(corners);
}

/// 1 high, on a regular polygon.
inline Model pyramid(int sides) {
    const std::vector<glm::dvec3> base = regular_corners(sides);
    const glm::dvec3 apex(0, 0, 1);
    Part part;
    add_face(part, make_plane({}, {1, 0, 0}, {0, 1, 0}, {-1, 1}, {-1, 1}), polygon_outline(base));
    for (int i = 0; i < sides; ++i) {
        add_face(part, make_plane(base[i], base[(i + 1) % sides] - base[i], apex - base[i]),
                 polygon_outline({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}));
    }
    return sewn(std::move(part));
}

/// The side of a square that has room for this many unit squares.
inline int width_for(int count) {
    return static_cast<int>(std::ceil(std::sqrt(count)));
}

/// 1 thick, with a hole of radius 0.3 in each unit square.
inline Model plate_with_holes(int count) {
    const int width = width_for(count);
    const Interval across{0, 1.0 * width};
    Part part;
    std::vector<Outline> holes;
    for (int n = 0; n < count; ++n) {
        const glm::dvec3 centre = glm::dvec3(glm::ivec3(n % width, n / width, 0)) + glm::dvec3(0.5, 0.5, 0);
        holes.push_back({make_circle(centre, {0, 0, 1}, 0.3)});
        add_face(part, extrude(holes.back()[0], {0, 0, 1}));
    }
    for (const double z : {0.0, 1.0})
        add_face(part, make_plane({0, 0, z}, {1, 0, 0}, {0, 1, 0}, across, across), {}, holes);
    for (const Curve& side : polygon_outline({{0, 0, 0}, {width, 0, 0}, {width, width, 0}, {0, width, 0}}))
        add_face(part, extrude(side, {0, 0, 1}));
    return sewn(std::move(part));
}

/// Free-form OBJ: a flat surface with a hole half as wide in each unit square.
inline std::string obj_with_holes(int count) {
    const int width = width_for(count);
    std::ostringstream text;
    text << "v 0 0 0\nv " << width << " 0 0\nv 0 " << width << " 0\nv " << width << ' ' << width << " 0\n";
    for (int n = 0; n < count; ++n) {
        for (const glm::dvec2 corner : {glm::dvec2(0.25), {0.75, 0.25}, {0.75, 0.75}, {0.25, 0.75}}) {
            const glm::dvec2 place = glm::dvec2(glm::ivec2(n % width, n / width)) + corner;
            text << "vp " << place.x << ' ' << place.y << '\n';
        }
        text << "cstype bezier\ndeg 1\ncurv2 -4 -3 -2 -1 -4\nparm u 0 1 2 3 4\nend\n";
    }
    text << "deg 1 1\nsurf 0 " << width << " 0 " << width << " 1 2 3 4\n";
    text << "parm u 0 " << width << "\nparm v 0 " << width << '\n';
    for (int n = 1; n <= count; ++n) text << "hole 0 4 " << n << '\n';
    text << "end\n";
    return text.str();
}

inline std::string written_as(const char* format, const Model& model) {
    std::ostringstream text;
    write_model(text, model, format);
    return text.str();
}

}  // namespace knotwork::test
