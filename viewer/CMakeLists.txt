find_package(fmt REQUIRED)
find_package(glfw3 3.3 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(imgui REQUIRED IMPORTED_TARGET imgui)
# Dear ImGui's Vulkan back end calls the loader by name, so the program links it. The libraries do not.
find_library(KNOTWORK_VULKAN_LOADER vulkan HINTS ENV VULKAN_SDK PATH_SUFFIXES lib REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp ui/*.cpp)
add_library(knotwork_viewer STATIC ${sources})
knotwork_configure(knotwork_viewer)
knotwork_add_shader(picture.vert picture.vert)
knotwork_add_shader(picture.frag picture.frag)
add_custom_target(knotwork_viewer_shaders DEPENDS picture.vert.inc picture.frag.inc)
add_dependencies(knotwork_viewer knotwork_viewer_shaders)
target_include_directories(knotwork_viewer PUBLIC .. PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(knotwork_viewer PUBLIC knotwork::gpu knotwork::io
                                      PRIVATE fmt::fmt nlohmann_json::nlohmann_json glfw PkgConfig::imgui ${KNOTWORK_VULKAN_LOADER})
