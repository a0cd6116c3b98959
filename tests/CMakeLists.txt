find_package(GTest REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(KNOTWORK_ASSIMP assimp REQUIRED)
find_library(KNOTWORK_SISL sisl REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp support/*.cpp)
if(NOT KNOTWORK_OCCT)
    list(FILTER sources EXCLUDE REGEX "cad_[a-z_]*\\.cpp$")
endif()
add_executable(knotwork_tests ${sources})
knotwork_configure(knotwork_tests)
add_dependencies(knotwork_tests knotwork)
# The tests' own code needs no speed, and this halves the time that it takes to build.
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang>:-Og>)
file(GLOB support support/*.cpp)
set_source_files_properties(${support} PROPERTIES COMPILE_OPTIONS "")
target_include_directories(knotwork_tests PRIVATE ../engine)
target_compile_definitions(knotwork_tests PRIVATE KNOTWORK_PROGRAM="$<TARGET_FILE:knotwork>"
                                                  KNOTWORK_DEFAULT_CORPUS="${PROJECT_SOURCE_DIR}/../shared/corpus"
                                                  $<$<BOOL:${KNOTWORK_OCCT}>:KNOTWORK_OCCT>)
target_link_libraries(knotwork_tests PRIVATE knotwork_viewer knotwork::io GTest::gtest_main GTest::gmock fmt::fmt
                                             nlohmann_json::nlohmann_json ${KNOTWORK_ASSIMP} ${KNOTWORK_SISL})
if(KNOTWORK_OCCT)
    knotwork_use_opencascade(knotwork_tests TKernel TKMath TKG2d TKG3d TKGeomBase TKGeomAlgo TKBRep TKTopAlgo TKPrim TKBO
                             TKFillet TKOffset TKXSBase TKSTEP TKIGES TKLCAF TKXCAF TKXDESTEP)
endif()

# One process for each group, since a software driver takes seconds to build its shaders.
set(groups Reference Toolkit Interpolate Evaluat Model Mesher Files Cad Corpus Render Program)
foreach(group IN LISTS groups)
    add_test(NAME ${group} COMMAND knotwork_tests --gtest_filter=${group}*)
endforeach()
list(JOIN groups "*:" named)
add_test(NAME Others COMMAND knotwork_tests --gtest_filter=-${named}*)

# A second Vulkan implementation, which has no tessellation stage.
find_file(KNOTWORK_SWIFTSHADER vk_swiftshader_icd.json PATHS /usr/lib/chromium)
if(KNOTWORK_SWIFTSHADER)
    add_test(NAME SwiftShader COMMAND knotwork_tests --gtest_filter=Render*/compute:Evaluat*/gpu)
    set_tests_properties(SwiftShader PROPERTIES ENVIRONMENT VK_ICD_FILENAMES=${KNOTWORK_SWIFTSHADER})
endif()
