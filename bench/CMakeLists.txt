find_package(benchmark REQUIRED)
find_library(KNOTWORK_SISL sisl REQUIRED)

add_executable(knotwork_bench main.cpp evaluation.cpp drawing.cpp)
knotwork_configure(knotwork_bench)
set_target_properties(knotwork_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(knotwork_bench PRIVATE .. ../engine)
target_link_libraries(knotwork_bench PRIVATE knotwork::gpu knotwork::io benchmark::benchmark ${KNOTWORK_SISL})
knotwork_use_opencascade(knotwork_bench TKernel TKMath TKG3d)
