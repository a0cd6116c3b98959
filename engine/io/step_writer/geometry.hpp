#pragma once

#include "io/step_writer/records.hpp"

namespace knotwork::io::step_writer {

/// B-splines: one, unless the curve has gaps at its knots.
std::vector<Ref> add_splines(Records& records, const Curve& curve, std::string_view name);
/// A line or a circle where it is one. It runs the same way.
Ref add_edge_curve(Records& records, const Curve& curve, bool keeps_parameters);
/// In two dimensions.
Ref add_trim_curve(Records& records, const Curve& trim);

struct FaceSurface {
    Ref entity;
    bool is_turned;  ///< Whether its normal is opposite to Su x Sv of the face's own surface.
    bool is_spline;
};

/// A plane, cylinder, cone, sphere or torus where the face is on one, and else a B-spline.
FaceSurface add_face_surface(Records& records, const Face& face);

}  // namespace knotwork::io::step_writer
