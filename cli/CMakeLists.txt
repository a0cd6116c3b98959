knotwork_list_sources(sources *.cpp bench/*.cpp)
add_executable(knotwork ${sources})
knotwork_configure(knotwork)
knotwork_use_utf8(knotwork)
set_target_properties(knotwork PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(knotwork PRIVATE KNOTWORK_VERSION="${PROJECT_VERSION}")
target_link_libraries(knotwork PRIVATE knotwork_viewer knotwork::io CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json
                                       knotwork_vulkan_calls knotwork_glfw_calls)
include(../cmake/quick_start.cmake)
