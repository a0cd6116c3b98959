#pragma once

#include "cli/common.hpp"
#include "viewer/viewer.hpp"

namespace knotwork::cli {

/// What `view` and `render` share. The camera is set by `aim`, once there is a model.
viewer::ViewerOptions picture_options(const Arguments& arguments);

/// What the command line leaves unsaid is chosen to show all of the model.
Camera aim(const Arguments& arguments, const Model& model, glm::uvec2 size);

const char* name_of(gpu::Pipeline pipeline);

}  // namespace knotwork::cli
