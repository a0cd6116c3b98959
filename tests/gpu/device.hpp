#pragma once

#include "knotwork/gpu/device.hpp"

namespace knotwork::test {

/// False if KNOTWORK_NO_LAYERS is set, for a system such as Wine, whose loader has no layers.
bool is_validating();

/// The device under test, with validation on. Any message fails the running test, and so does having no device.
const gpu::Device& device();
/// The same, with staging copies forced and the lowest limits.
const gpu::Device& modest_device();

/// Submits compute work, and leaves its results visible to the host.
void run_and_wait(const gpu::Device& on, const std::function<void(VkCommandBuffer)>& record);

}  // namespace knotwork::test
