#include <dlfcn.h>

#include "knotwork/error.hpp"
#include "knotwork/gpu/device.hpp"

namespace knotwork::gpu {

PFN_vkVoidFunction loader_function(const char* name) {
    // Never unloaded: drivers leave threads and exit handlers behind.
    for (const char* file : {"libvulkan.so.1", "libvulkan.1.dylib", "libMoltenVK.dylib"}) {
        if (void* library = dlopen(file, RTLD_NOW | RTLD_LOCAL))
            return reinterpret_cast<PFN_vkVoidFunction>(dlsym(library, name));
    }
    throw Error(ErrorCode::no_device, "Vulkan is not installed: its loader, libvulkan.so.1, was not found");
}

}  // namespace knotwork::gpu
