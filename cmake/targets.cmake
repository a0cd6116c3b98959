# Gives a target the project's language level and warnings, without touching a parent project's flags.
function(knotwork_configure target)
    target_compile_features(${target} PUBLIC cxx_std_20)
    set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
    cmake_language(EVAL CODE "cmake_language(DEFER CALL knotwork_group_by_folder ${target})")
    if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
        target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
                                                 -Wno-missing-field-initializers -fno-math-errno
                                                 $<$<BOOL:${KNOTWORK_WERROR}>:-Werror>)
    endif()
endfunction()

# With CMAKE_UNITY_BUILD, as in the presets, each folder's sources are compiled and linted as one. Most of their time
# goes on the same headers. File-local names must therefore differ within a folder.
function(knotwork_group_by_folder target)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        cmake_path(ABSOLUTE_PATH source NORMALIZE)
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(GET folder FILENAME name)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name})
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# Adds knotwork::NAME from every source file in the given folders.
function(knotwork_add_library name)
    list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
    file(GLOB sources CONFIGURE_DEPENDS ${patterns})
    add_library(knotwork_${name} ${sources})
    add_library(knotwork::${name} ALIAS knotwork_${name})
    knotwork_configure(knotwork_${name})
    set_target_properties(knotwork_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME ${name}
                                                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
    if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
        target_compile_options(knotwork_${name} PRIVATE -fno-semantic-interposition)
    endif()
endfunction()

# Links OpenCASCADE toolkits by name. Its own CMake package insists on Tcl, Tk and VTK, which are not needed.
function(knotwork_use_opencascade target)
    find_path(KNOTWORK_OCCT_INCLUDE_DIR Standard_Version.hxx PATH_SUFFIXES opencascade REQUIRED)
    target_include_directories(${target} SYSTEM PRIVATE ${KNOTWORK_OCCT_INCLUDE_DIR})
    foreach(toolkit IN LISTS ARGN)
        find_library(KNOTWORK_OCCT_${toolkit} ${toolkit} REQUIRED)
        target_link_libraries(${target} PRIVATE ${KNOTWORK_OCCT_${toolkit}})
    endforeach()
endfunction()

# Compiles GLSL to a list of SPIR-V words, NAME.inc in the current build folder. Further arguments go to glslc.
function(knotwork_add_shader source name)
    find_program(KNOTWORK_GLSLC glslc REQUIRED)
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc)
    add_custom_command(
        OUTPUT ${output}
        COMMAND ${KNOTWORK_GLSLC} --target-env=vulkan1.1 -O -Werror -mfmt=num -MD -MF ${output}.d
                -I ${PROJECT_SOURCE_DIR}/shaders ${ARGN} -o ${output} ${CMAKE_CURRENT_SOURCE_DIR}/${source}
        DEPENDS ${source}
        DEPFILE ${output}.d
        COMMENT "Compiling shader ${name}"
        VERBATIM)
endfunction()
