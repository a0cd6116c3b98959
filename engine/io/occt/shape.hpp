#pragma once

#include <NCollection_DataMap.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS_Shape.hxx>

#include "knotwork/io.hpp"

namespace knotwork::io {

struct Appearance {
    std::string name{};
    std::optional<Colour> colour{};
};

/// Of faces and free edges.
using Appearances = NCollection_DataMap<TopoDS_Shape, Appearance, TopTools_ShapeMapHasher>;

/// The faces and free curves of a shape. `items` counts them, including those that end up in the report.
Part convert_shape(const TopoDS_Shape& shape, const Appearances& appearances, std::size_t& items, ReadReport& report);

}  // namespace knotwork::io
