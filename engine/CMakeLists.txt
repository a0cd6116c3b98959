knotwork_add_library(core base spline construct interpolate patches evaluate model measure query brep brep/heal
                     mesher mesher/planning mesher/triangulating mesher/repairing mesher/assembling verify)
target_include_directories(knotwork_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE .)
target_link_libraries(knotwork_core PUBLIC glm::glm PRIVATE fmt::fmt hwy::hwy Threads::Threads)
# In a folder that is compiled as one, GCC uses up its budget for inlining, and then calls even dot products.
target_compile_definitions(knotwork_core PRIVATE $<$<CXX_COMPILER_ID:GNU>:GLM_FORCE_INLINE>)

# Unoptimised, Highway's dispatcher is not inlined, and the linker would give every file the instruction sets of one.
set_source_files_properties(evaluate/kernels.cpp patches/jet_kernels.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<CXX_COMPILER_ID:GNU,Clang>:-O2>)
set_source_files_properties(mesher/triangulating/cell_kernel.cpp PROPERTIES COMPILE_OPTIONS
                            "$<$<CXX_COMPILER_ID:GNU,Clang>:-O3;-fno-trapping-math>")

if(KNOTWORK_IO)
    knotwork_add_library(io io io/cad io/step io/iges io/brep_text io/obj io/geomdl io/patches io/points io/meshes
                         io/step_writer io/trims io/zip)
    target_include_directories(knotwork_io PRIVATE .)
    # An installed static library names these two by their files.
    target_link_libraries(knotwork_io PUBLIC knotwork::core
                          PRIVATE fmt::fmt $<BUILD_INTERFACE:knotwork_zip> $<INSTALL_INTERFACE:${KNOTWORK_ZIP}>
                                  $<BUILD_INTERFACE:knotwork_deflate> $<INSTALL_INTERFACE:${KNOTWORK_DEFLATE}>
                                  ZLIB::ZLIB $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
    if(NOT WIN32)
        target_link_libraries(knotwork_io PRIVATE Iconv::Iconv)
    endif()
    if(NOT KNOTWORK_HAS_FROM_CHARS)
        target_compile_definitions(knotwork_io PRIVATE KNOTWORK_FAST_FLOAT)
        target_link_libraries(knotwork_io PRIVATE $<BUILD_INTERFACE:knotwork_fast_float>)
    endif()
endif()

if(KNOTWORK_GPU)
    knotwork_add_library(gpu cells gpu gpu/evaluate gpu/refine gpu/mesh gpu/render)
    add_dependencies(knotwork_gpu knotwork_shaders)
    target_include_directories(knotwork_gpu SYSTEM PUBLIC $<BUILD_INTERFACE:${KNOTWORK_VULKAN_INCLUDE_DIR}>)
    target_include_directories(knotwork_gpu PRIVATE . .. ${PROJECT_BINARY_DIR}/shaders)
    target_compile_definitions(knotwork_gpu PRIVATE VK_NO_PROTOTYPES)
    target_link_libraries(knotwork_gpu PUBLIC knotwork::core
                          PRIVATE fmt::fmt ${CMAKE_DL_LIBS}
                                  $<BUILD_INTERFACE:knotwork_meshoptimizer> $<INSTALL_INTERFACE:${KNOTWORK_MESHOPTIMIZER}>)
endif()
