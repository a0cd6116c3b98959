# Dear ImGui's back end, the viewer and the tests call Vulkan's functions by name. If they linked its loader, the program
# could not even start without one. So knotwork_vulkan_calls defines each function, to look for the loader's when it is
# first called.
set(header ${KNOTWORK_VULKAN_INCLUDE_DIR}/vulkan/vulkan_core.h)
file(READ ${header} declarations)
# Those of Vulkan 1.0 to 1.3, and of surfaces and swapchains, come before this.
string(FIND "${declarations}" "#define VK_KHR_display 1" end)
string(SUBSTRING "${declarations}" 0 ${end} declarations)
string(REGEX MATCHALL "VKAPI_ATTR [A-Za-z0-9_]+ VKAPI_CALL vk[A-Za-z0-9]+\\([^)]*\\)" declarations "${declarations}")

set(code "#include <knotwork/gpu/device.hpp>\n")
foreach(declaration IN LISTS declarations)
    string(REGEX MATCH "VKAPI_CALL (vk[A-Za-z0-9]+)\\(([^)]*)\\)" ignored "${declaration}")
    set(name ${CMAKE_MATCH_1})
    string(REGEX REPLACE "[^,]* ([A-Za-z0-9]+)(\\[[0-9]\\])?" "\\1" arguments "${CMAKE_MATCH_2}")
    string(APPEND code "\n${declaration} {\n"
           "    static const auto found = reinterpret_cast<PFN_${name}>(knotwork::gpu::loader_function(\"${name}\"));\n"
           "    return found(${arguments});\n}\n")
endforeach()
file(CONFIGURE OUTPUT vulkan_calls.cpp CONTENT "${code}")

add_library(knotwork_vulkan_calls OBJECT ${CMAKE_CURRENT_BINARY_DIR}/vulkan_calls.cpp)
set_target_properties(knotwork_vulkan_calls PROPERTIES EXPORT_COMPILE_COMMANDS OFF CXX_VISIBILITY_PRESET hidden)
target_link_libraries(knotwork_vulkan_calls PRIVATE knotwork::gpu)
# Their errors are exceptions, which MSVC takes C functions never to throw.
target_compile_options(knotwork_vulkan_calls PUBLIC $<$<CXX_COMPILER_ID:MSVC>:/EHc->)
