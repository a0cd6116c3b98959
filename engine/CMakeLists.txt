find_package(glm REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

knotwork_add_library(core spline construct interpolate patches evaluate cpu model mesher)
target_include_directories(knotwork_core PUBLIC include PRIVATE .)
target_link_libraries(knotwork_core PUBLIC glm::glm PRIVATE fmt::fmt hwy::hwy TBB::tbb)

find_package(nlohmann_json REQUIRED)
find_package(TinyGLTF REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(stb REQUIRED IMPORTED_TARGET stb)

if(KNOTWORK_OCCT)
    knotwork_add_library(io io io/occt)
    knotwork_use_opencascade(knotwork_io TKernel TKMath TKG2d TKG3d TKGeomBase TKBRep TKXSBase TKSTEPBase TKSTEP TKIGES
                             TKLCAF TKXCAF TKXDESTEP TKXDEIGES)
    target_compile_definitions(knotwork_io PRIVATE KNOTWORK_OCCT)
else()
    knotwork_add_library(io io)
endif()
target_include_directories(knotwork_io PRIVATE .)
target_link_libraries(knotwork_io PUBLIC knotwork::core
                      PRIVATE fmt::fmt nlohmann_json::nlohmann_json TinyGLTF::TinyGLTF PkgConfig::stb)

if(KNOTWORK_GPU)
    # Headers only: the loader is opened at run time.
    find_path(KNOTWORK_VULKAN_INCLUDE_DIR vulkan/vulkan_core.h HINTS ENV VULKAN_SDK PATH_SUFFIXES include REQUIRED)
    knotwork_add_library(gpu gpu gpu/render)
    add_dependencies(knotwork_gpu knotwork_shaders)
    target_include_directories(knotwork_gpu SYSTEM PUBLIC ${KNOTWORK_VULKAN_INCLUDE_DIR})
    target_include_directories(knotwork_gpu PRIVATE . .. ${PROJECT_BINARY_DIR}/shaders)
    target_compile_definitions(knotwork_gpu PRIVATE VK_NO_PROTOTYPES)
    target_link_libraries(knotwork_gpu PUBLIC knotwork::core PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
endif()
