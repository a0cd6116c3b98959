find_package(fmt REQUIRED)
find_package(glfw3 3.3 REQUIRED)

add_library(knotwork_viewer STATIC navigation.cpp presenter.cpp viewer.cpp window.cpp)
knotwork_configure(knotwork_viewer)
target_include_directories(knotwork_viewer PUBLIC ..)
target_compile_definitions(knotwork_viewer PRIVATE VK_NO_PROTOTYPES)
target_link_libraries(knotwork_viewer PUBLIC knotwork::gpu PRIVATE fmt::fmt glfw)
