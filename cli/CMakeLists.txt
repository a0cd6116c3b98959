find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp bench/*.cpp)
add_executable(knotwork ${sources})
knotwork_configure(knotwork)
set_target_properties(knotwork PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(knotwork PRIVATE KNOTWORK_VERSION="${PROJECT_VERSION}")
target_link_libraries(knotwork PRIVATE knotwork_viewer knotwork::io CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json
                                       ${KNOTWORK_VULKAN_LOADER})
