#pragma once

#include "knotwork/gpu/device.hpp"

namespace knotwork::test {

/// The device under test, with validation on. Any message fails the running test, and so does having no device.
const gpu::Device& device();
/// The same, with staging copies forced and the lowest limits.
const gpu::Device& modest_device();

}  // namespace knotwork::test
