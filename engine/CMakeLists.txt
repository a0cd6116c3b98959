find_package(glm REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

knotwork_add_library(core base spline construct interpolate patches evaluate model measure brep mesher mesher/verify)
target_include_directories(knotwork_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE .)
target_link_libraries(knotwork_core PUBLIC glm::glm PRIVATE fmt::fmt hwy::hwy TBB::tbb)
# In a folder that is compiled as one, GCC uses up its budget for inlining, and then calls even dot products.
target_compile_definitions(knotwork_core PRIVATE $<$<CXX_COMPILER_ID:GNU>:GLM_FORCE_INLINE>)
if(KNOTWORK_TESTS OR KNOTWORK_FUZZERS)
    target_compile_definitions(knotwork_core PRIVATE KNOTWORK_ASSERTIONS)
endif()

if(CMAKE_CXX_FLAGS_RELEASE MATCHES "sanitize=thread" OR CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
    set_source_files_properties(base/parallel.cpp PROPERTIES COMPILE_DEFINITIONS KNOTWORK_PLAIN_THREADS)
endif()
# Unoptimised, Highway's dispatcher is not inlined, and the linker would give every file the instruction sets of one.
set_source_files_properties(evaluate/kernels.cpp patches/jet_kernels.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<CXX_COMPILER_ID:GNU,Clang>:-O2>)
set_source_files_properties(mesher/cell_kernel.cpp PROPERTIES COMPILE_OPTIONS
                            "$<$<CXX_COMPILER_ID:GNU,Clang>:-O3;-fno-trapping-math>")

if(KNOTWORK_IO)
    find_package(nlohmann_json REQUIRED)
    find_package(TinyGLTF REQUIRED)
    find_package(ZLIB REQUIRED)
    find_path(KNOTWORK_STB_INCLUDE_DIR stb_image_write.h PATH_SUFFIXES stb REQUIRED)
    find_library(KNOTWORK_STB stb REQUIRED)
    find_package(Iconv REQUIRED)
    find_path(KNOTWORK_DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
    find_library(KNOTWORK_DEFLATE deflate REQUIRED)
    # Debian's CMake files for libzip fail unless its tools are installed too.
    find_path(KNOTWORK_ZIP_INCLUDE_DIR zipconf.h REQUIRED)
    find_library(KNOTWORK_ZIP zip REQUIRED)
    knotwork_add_library(io io io/cad io/step io/iges io/brep_text io/obj io/geomdl io/patches io/points io/meshes
                         io/step_writer io/trims io/zip)
    target_include_directories(knotwork_io PRIVATE .)
    target_include_directories(knotwork_io SYSTEM PRIVATE ${KNOTWORK_STB_INCLUDE_DIR} ${KNOTWORK_DEFLATE_INCLUDE_DIR}
                                                          ${KNOTWORK_ZIP_INCLUDE_DIR})
    target_link_libraries(knotwork_io PUBLIC knotwork::core
                          PRIVATE fmt::fmt TinyGLTF::TinyGLTF ${KNOTWORK_ZIP} ZLIB::ZLIB Iconv::Iconv
                                  ${KNOTWORK_DEFLATE} ${KNOTWORK_STB} $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endif()

if(KNOTWORK_GPU)
    # Headers only: the loader is opened at run time.
    find_path(KNOTWORK_VULKAN_INCLUDE_DIR vulkan/vulkan_core.h HINTS ENV VULKAN_SDK PATH_SUFFIXES include REQUIRED)
    knotwork_add_library(gpu cells gpu gpu/evaluate gpu/refine gpu/render)
    add_dependencies(knotwork_gpu knotwork_shaders)
    target_include_directories(knotwork_gpu SYSTEM PUBLIC $<BUILD_INTERFACE:${KNOTWORK_VULKAN_INCLUDE_DIR}>)
    target_include_directories(knotwork_gpu PRIVATE . .. ${PROJECT_BINARY_DIR}/shaders)
    target_compile_definitions(knotwork_gpu PRIVATE VK_NO_PROTOTYPES)
    target_link_libraries(knotwork_gpu PUBLIC knotwork::core PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
endif()
