
#include <dlfcn.h>

#include "gpu/functions.hpp"
#include "knotwork/error.hpp"

namespace knotwork::gpu {

PFN_vkGetInstanceProcAddr load_vulkan() {
    // Never unloaded: drivers leave threads and exit handlers behind.
    for (const char* name : {"libvulkan.so.1", "libvulkan.1.dylib", "libMoltenVK.dylib"}) {
        if (void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) {
            return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vkGetInstanceProcAddr"));
        }
    }
    throw Error(ErrorCode::no_device, "Vulkan is not installed: its loader, libvulkan.so.1, was not found");
}

}  // namespace knotwork::gpu
