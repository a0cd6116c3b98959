find_package(GTest REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(hwy REQUIRED)
find_library(KNOTWORK_ASSIMP assimp REQUIRED)
find_library(KNOTWORK_SISL sisl REQUIRED)

add_executable(knotwork_tests)
knotwork_configure(knotwork_tests)
target_include_directories(knotwork_tests PRIVATE .. ../engine ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(knotwork_tests PRIVATE KNOTWORK_DEFAULT_CORPUS="${PROJECT_SOURCE_DIR}/../shared/corpus"
                                                  KNOTWORK_TEST_FILES="${CMAKE_CURRENT_SOURCE_DIR}/read/files")
target_link_libraries(knotwork_tests PRIVATE knotwork::io GTest::gtest_main GTest::gmock fmt::fmt ZLIB::ZLIB
                                             hwy::hwy nlohmann_json::nlohmann_json ${KNOTWORK_ASSIMP} ${KNOTWORK_SISL})

# The tests' own code needs no speed, and this halves the time that it takes to build. These few do the measuring.
target_compile_options(knotwork_tests PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
set_source_files_properties(support/mesh_checks.cpp gpu/pictures.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)

# Adds the sources that match, and their groups. Each group is one process, since a software driver takes seconds to
# build its shaders.
set(groups)
macro(add_tests pattern)
    file(GLOB sources CONFIGURE_DEPENDS ${pattern})
    target_sources(knotwork_tests PRIVATE ${sources})
    
    list(APPEND groups ${ARGN})
endmacro()

add_tests(support/*.cpp)
add_tests(*.cpp Reference Toolkit Interpolate Evaluat Model Measure Mesher Verif Files Corpus)
# Later versions of lib3mf have another interface.
find_path(KNOTWORK_LIB3MF_INCLUDE_DIR Model/COM/NMR_DLLInterfaces.h PATH_SUFFIXES lib3mf)
find_library(KNOTWORK_LIB3MF 3MF)
if(KNOTWORK_LIB3MF_INCLUDE_DIR AND KNOTWORK_LIB3MF)
    target_include_directories(knotwork_tests SYSTEM PRIVATE ${KNOTWORK_LIB3MF_INCLUDE_DIR})
    target_compile_definitions(knotwork_tests PRIVATE KNOTWORK_LIB3MF)
    target_link_libraries(knotwork_tests PRIVATE ${KNOTWORK_LIB3MF})
    set_source_files_properties(outputs_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    if("${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_RELEASE}" MATCHES "sanitize=address")
        set_source_files_properties(outputs_test.cpp PROPERTIES COMPILE_DEFINITIONS KNOTWORK_LEAK_SANITIZER)
    endif()
endif()
add_tests(read/*.cpp Builder Step Iges BrepText Reading)

if(KNOTWORK_OCCT)
    add_tests(cad/*.cpp Cad)
    knotwork_use_opencascade(knotwork_tests TKernel TKMath TKG2d TKG3d TKGeomBase TKGeomAlgo TKBRep TKTopAlgo TKPrim TKBO
                             TKFillet TKOffset TKXSBase TKSTEP TKIGES TKLCAF TKXCAF TKXDESTEP)
endif()

if(KNOTWORK_GPU)
    add_tests(gpu/*.cpp Render Embed TessellationStage DeviceMesh)
    find_library(KNOTWORK_VULKAN_LOADER vulkan HINTS ENV VULKAN_SDK PATH_SUFFIXES lib REQUIRED)
    knotwork_add_shader(gpu/identify.frag identify.frag)
    knotwork_add_shader(gpu/probe.comp probe.comp)
    add_custom_target(knotwork_test_shaders DEPENDS identify.frag.inc probe.comp.inc)
    add_dependencies(knotwork_tests knotwork_test_shaders)
    target_sources(knotwork_tests PRIVATE ../examples/host.cpp)
    target_compile_definitions(knotwork_tests PRIVATE KNOTWORK_GPU)
    target_link_libraries(knotwork_tests PRIVATE knotwork::gpu ${KNOTWORK_VULKAN_LOADER})

    add_subdirectory(shaders)

    # A second Vulkan implementation, which has no tessellation stage.
    find_file(KNOTWORK_SWIFTSHADER vk_swiftshader_icd.json PATHS /usr/lib/chromium)
    if(KNOTWORK_SWIFTSHADER)
        add_test(NAME SwiftShader COMMAND knotwork_tests --gtest_filter=Render*/compute:Evaluat*/gpu:Evaluat*/gpu_recorded:Embed*:DeviceMesh*)
        set_tests_properties(SwiftShader PROPERTIES ENVIRONMENT VK_ICD_FILENAMES=${KNOTWORK_SWIFTSHADER} COST 100)
    endif()
endif()

if(KNOTWORK_PROGRAM)
    add_tests(program/*.cpp Program Viewer Window)
    find_package(X11 REQUIRED)
    add_executable(knotwork_drop program/drop/drop.cpp)
    knotwork_configure(knotwork_drop)
    target_link_libraries(knotwork_drop PRIVATE X11::X11)
    add_dependencies(knotwork_tests knotwork knotwork_drop)
    target_compile_definitions(knotwork_tests PRIVATE KNOTWORK_PROGRAM="$<TARGET_FILE:knotwork>"
                                                      KNOTWORK_DROP="$<TARGET_FILE:knotwork_drop>")
    target_link_libraries(knotwork_tests PRIVATE knotwork_viewer)
endif()

foreach(group IN LISTS groups)
    add_test(NAME ${group} COMMAND knotwork_tests --gtest_filter=${group}*)
endforeach()
list(JOIN groups "*:" named)
add_test(NAME Others COMMAND knotwork_tests --gtest_filter=-${named}*)

# Never built. It gives the linter a compile command for the examples and fuzzers, which have builds of their own.
if(KNOTWORK_GPU)
    file(GLOB others ../examples/*.cpp fuzz/*.cpp)
    list(FILTER others EXCLUDE REGEX host.cpp)
    add_library(knotwork_linted OBJECT EXCLUDE_FROM_ALL ${others})
    knotwork_configure(knotwork_linted)
    set_target_properties(knotwork_linted PROPERTIES UNITY_BUILD OFF)

    target_include_directories(knotwork_linted PRIVATE .. ../engine ${CMAKE_CURRENT_BINARY_DIR})
    target_compile_definitions(knotwork_linted PRIVATE KNOTWORK_FUZZED="obj")
    target_link_libraries(knotwork_linted PRIVATE knotwork::gpu)
    set(outputs floor.vert.inc mesh.vert.inc spline.vert.inc paint.frag.inc)
    foreach(output IN LISTS outputs)
        cmake_path(REMOVE_EXTENSION output LAST_ONLY OUTPUT_VARIABLE shader)
        knotwork_add_shader(../examples/${shader} ${shader})
    endforeach()
    add_custom_target(knotwork_lint_shaders DEPENDS ${outputs})
endif()
