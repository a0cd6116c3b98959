#pragma once

#include <XSControl_WorkSession.hxx>

namespace knotwork::io {

/// Throws `Error` for a STEP or IGES file whose entities or assemblies contain themselves, nest too deeply or place too
/// many instances. OpenCASCADE would recurse without end on those.
void check_structure(const XSControl_WorkSession& session);

}  // namespace knotwork::io
