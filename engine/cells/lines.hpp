#pragma once

#include "cells/cells.hpp"
#include "model/topology.hpp"

namespace knotwork::gpu {

/// What the lines of one curve have in common.
struct LineLook {
    std::uint32_t stored;  ///< Where the curve is among the geometry; 0 if each piece is straight.
    std::uint32_t colour;
    std::uint32_t kind;
};

Line make_piece(const BezierGrid& curve, Interval piece, const LineLook& look, const glm::dvec3& origin);

/// The lines of a control net, in order: each point, then those that join it to the points before it.
/// The function gets the indices of each line's ends.
void for_each_net_line(std::size_t count, std::size_t width, const std::function<void(std::size_t, std::size_t)>& take);
Line make_net_line(std::span<const glm::dvec3> points, std::size_t from, std::size_t to, const glm::dvec3& origin);

/// Whether an edge is drawn: not if it is a point, or only marks where a closed face meets itself smoothly.
bool is_shown(const CellPart& part, std::size_t edge, const std::vector<EdgeUse>& uses);

/// The lines that are drawn only on request.
struct ExtraLines {
    IsocurveOptions isocurves;
    bool control_net;
};

/// A part's edges other than seams, its free curves, and the lines that the options ask for.
/// Appends the curves that are not among the geometry yet.
std::vector<Line> make_lines(const CellPart& part, const ExtraLines& options, std::span<const FaceSplines> faces,
                             std::span<const std::uint32_t> edges, const glm::dvec3& origin, Words& geometry);

}  // namespace knotwork::gpu
