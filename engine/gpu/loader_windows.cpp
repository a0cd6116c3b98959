#include <windows.h>

#include "knotwork/error.hpp"
#include "knotwork/gpu/device.hpp"

namespace knotwork::gpu {

PFN_vkVoidFunction loader_function(const char* name) {
    // Never unloaded. The current folder is not searched, since models from anywhere are opened there.
    HMODULE library = LoadLibraryExW(L"vulkan-1.dll", nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    if (library == nullptr)
        throw Error(ErrorCode::no_device, "Vulkan is not installed: its loader, vulkan-1.dll, was not found");
    return reinterpret_cast<PFN_vkVoidFunction>(GetProcAddress(library, name));
}

}  // namespace knotwork::gpu
