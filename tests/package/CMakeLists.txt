# A host that takes Knotwork through FetchContent, and checks that nothing of its own is changed.
cmake_minimum_required(VERSION 3.25)
project(host LANGUAGES CXX)

set(before "${CMAKE_CXX_FLAGS}|${CMAKE_BUILD_TYPE}|${CMAKE_CXX_STANDARD}")
include(FetchContent)
FetchContent_Declare(knotwork GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
FetchContent_MakeAvailable(knotwork)

if(NOT before STREQUAL "${CMAKE_CXX_FLAGS}|${CMAKE_BUILD_TYPE}|${CMAKE_CXX_STANDARD}")
    message(FATAL_ERROR "Knotwork changed the host's flags")
endif()
if(TARGET knotwork OR TARGET knotwork_tests OR TARGET knotwork_viewer OR NOT EXISTS ${knotwork_GLSL_DIR}/knotwork)
    message(FATAL_ERROR "Knotwork should bring its libraries and GLSL, and nothing else")
endif()
foreach(library core io gpu)
    get_target_property(options knotwork::${library} INTERFACE_COMPILE_OPTIONS)
    if(options)
        message(FATAL_ERROR "knotwork::${library} passes on ${options}")
    endif()
endforeach()

add_executable(mesher mesher.cpp)
target_link_libraries(mesher PRIVATE knotwork::io)
