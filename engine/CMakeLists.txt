find_package(glm REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

knotwork_add_library(core spline construct patches evaluate cpu model mesher)
target_include_directories(knotwork_core PUBLIC include PRIVATE .)
target_link_libraries(knotwork_core PUBLIC glm::glm PRIVATE fmt::fmt hwy::hwy TBB::tbb)

find_package(nlohmann_json REQUIRED)
find_package(TinyGLTF REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(stb REQUIRED IMPORTED_TARGET stb)

if(KNOTWORK_OCCT)
    knotwork_add_library(io io io/occt)
    knotwork_use_opencascade(knotwork_io TKernel TKMath TKG2d TKG3d TKGeomBase TKBRep TKXSBase TKSTEP TKIGES
                             TKLCAF TKXCAF TKXDESTEP TKXDEIGES)
    target_compile_definitions(knotwork_io PRIVATE KNOTWORK_OCCT)
else()
    knotwork_add_library(io io)
endif()
target_include_directories(knotwork_io PRIVATE .)
target_link_libraries(knotwork_io PUBLIC knotwork::core
                      PRIVATE fmt::fmt nlohmann_json::nlohmann_json tinygltf::tinygltf PkgConfig::stb)
