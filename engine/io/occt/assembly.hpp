#pragma once

#include <TDocStd_Document.hxx>

#include "knotwork/io.hpp"

namespace knotwork::io {

/// A document's shapes as parts and instances, with their names and colours. With `merge_top_level`, shapes that are
/// in no assembly make one part, so that they can be sewn to each other.
Model convert_document(const Handle(TDocStd_Document) & document, bool merge_top_level, ReadReport& report);

}  // namespace knotwork::io
