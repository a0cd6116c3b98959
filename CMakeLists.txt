cmake_minimum_required(VERSION 3.25)
project(knotwork VERSION 0.1.0 DESCRIPTION "NURBS evaluated, tessellated and drawn on the GPU" LANGUAGES C CXX)

option(KNOTWORK_GPU "Build the Vulkan evaluator and renderer" ON)
option(KNOTWORK_OCCT "Read STEP, IGES and .brep files through OpenCASCADE" ON)
option(KNOTWORK_PROGRAM "Build the command line and the viewer" ${PROJECT_IS_TOP_LEVEL})
option(KNOTWORK_TESTS "Build the tests" OFF)
option(KNOTWORK_BENCHMARKS "Build the benchmarks against SISL and OpenCASCADE" OFF)
option(KNOTWORK_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if((KNOTWORK_PROGRAM OR KNOTWORK_TESTS OR KNOTWORK_BENCHMARKS) AND NOT KNOTWORK_GPU)
    message(FATAL_ERROR "The program, tests and benchmarks need KNOTWORK_GPU. Turn them off to build without Vulkan.")
endif()

include(cmake/targets.cmake)
add_subdirectory(engine)
