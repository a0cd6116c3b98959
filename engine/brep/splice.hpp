#pragma once

#include "knotwork/surface.hpp"

namespace knotwork::brep {

/// One curve that runs along each of `pieces` in turn. Each keeps its pace, and the first its parameters too.
/// A gap between two of them stays a gap.
KNOTWORK_INTERNAL Curve spliced(std::span<const Curve> pieces);

/// `range` with each end moved onto a knot that it all but meets, so that cutting there leaves no sliver of a span.
KNOTWORK_INTERNAL Interval snapped(const KnotVector& knots, Interval range);

/// A closed surface that goes round `count` times, starting `first` periods on from where it starts now.
Surface repeated(const Surface& surface, Direction direction, int first, int count);

}  // namespace knotwork::brep
