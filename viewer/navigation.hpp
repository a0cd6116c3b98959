#pragma once

#include "knotwork/camera.hpp"

// Camera moves. Places on screen are measured from its centre in units of its height, with y up.
namespace knotwork::viewer {

/// Turns the camera about its target: around `up`, and towards it. It stops just short of looking along `up`.
Camera orbit(Camera camera, glm::dvec2 radians);

/// Slides the camera so that what is at the target's depth moves by `shift` on screen.
Camera pan(Camera camera, glm::dvec2 shift);

/// Multiplies the distance to the target by `factor`. What is under `cursor` stays there.
Camera zoom(Camera camera, glm::dvec2 cursor, double factor);

}  // namespace knotwork::viewer
