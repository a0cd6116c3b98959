#pragma once

#include <Interface_InterfaceModel.hxx>

namespace knotwork::io {

/// OpenCASCADE drops a face whose surface repeats a knot more often than its order. The control points that this
/// adds have no effect on the shape, so they are taken out before it sees them.
void drop_idle_control_points(const Interface_InterfaceModel& model);

}  // namespace knotwork::io
