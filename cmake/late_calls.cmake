# The viewer, Dear ImGui's back ends and the tests call Vulkan and GLFW by name. Were those linked, the program could not
# start without them, and loading GLFW's X11 libraries would take a tenth of the time to mesh a small file. So each of
# their functions is defined here instead, to look for the real one when it is first called.

# `prologue` is C++ that defines find(name). Further arguments are declarations.
function(knotwork_add_late_calls target prologue)
    set(code "${prologue}\n")
    foreach(declaration IN LISTS ARGN)
        string(REGEX MATCH "([A-Za-z0-9_]+)\\(([^)]*)\\)" ignored "${declaration}")
        set(name ${CMAKE_MATCH_1})
        string(REGEX REPLACE "[^,]* ([A-Za-z0-9_]+)(\\[[0-9]\\])?" "\\1" arguments "${CMAKE_MATCH_2}")
        list(REMOVE_ITEM arguments void)
        # A twin gives the function's type, even if C++ has overloads of its name.
        string(REPLACE "${name}(" "like_${name}(" twin "${declaration}")
        string(APPEND code "\n${twin};\nextern \"C\" ${declaration} {\n"
               "    static const auto found = reinterpret_cast<decltype(&like_${name})>(find(\"${name}\"));\n"
               "    return found(${arguments});\n}\n")
    endforeach()
    file(CONFIGURE OUTPUT ${target}.cpp CONTENT "${code}")
    add_library(${target} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${target}.cpp)
    set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF CXX_VISIBILITY_PRESET hidden)
    target_link_libraries(${target} PRIVATE knotwork::gpu)
    # Their errors are exceptions, which MSVC takes C functions never to throw.
    target_compile_options(${target} PUBLIC $<$<CXX_COMPILER_ID:MSVC>:/EHc->)
endfunction()

file(READ ${KNOTWORK_VULKAN_INCLUDE_DIR}/vulkan/vulkan_core.h header)
# Those of Vulkan itself, and of surfaces and swapchains, come before this.
string(FIND "${header}" "#define VK_KHR_display 1" end)
string(SUBSTRING "${header}" 0 ${end} header)
string(REGEX MATCHALL "VKAPI_ATTR [A-Za-z0-9_]+ VKAPI_CALL vk[A-Za-z0-9]+\\([^)]*\\)" declarations "${header}")
knotwork_add_late_calls(knotwork_vulkan_calls [[
#include <knotwork/gpu/device.hpp>

static const auto find = knotwork::gpu::loader_function;]] ${declarations})

if(NOT KNOTWORK_PROGRAM)
    return()
endif()
# Only the system's own GLFW is sure to be found at run time.
get_target_property(folders glfw INTERFACE_INCLUDE_DIRECTORIES)
get_target_property(kind glfw TYPE)
if(NOT (LINUX AND kind STREQUAL "SHARED_LIBRARY" AND folders STREQUAL "/usr/include"))
    add_library(knotwork_glfw_calls INTERFACE)
    target_link_libraries(knotwork_glfw_calls INTERFACE glfw)
    return()
endif()
file(READ ${folders}/GLFW/glfw3.h header)
string(REGEX MATCHALL "\nGLFWAPI [^(\n]*\\([^)]*\\)" declarations "${header}")
knotwork_add_late_calls(knotwork_glfw_calls [[
#include <dlfcn.h>

#include <knotwork/error.hpp>
#include <knotwork/gpu/device.hpp>
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

static void* find(const char* name) {
    void* library = dlopen("libglfw.so.3", RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr)
        throw knotwork::Error(knotwork::ErrorCode::no_device, "a window needs GLFW, and libglfw.so.3 was not found");
    return dlsym(library, name);
}]] ${declarations})
