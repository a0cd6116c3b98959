# Makes the program start with no shared library but C's own. Loading the others took 3 ms, which is more than most small
# files take to read and mesh. Small libraries are linked in, and large ones are opened when they are first called. This
# is done only with the system's own libraries on Linux, since those are sure to be found at run time.
if(NOT LINUX OR BUILD_SHARED_LIBS OR knotwork_fetched OR CMAKE_CROSSCOMPILING OR NOT KNOTWORK_ZIP MATCHES "^/usr/lib"
   OR NOT KNOTWORK_MESHOPTIMIZER MATCHES "^/usr/lib" OR "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_RELEASE}" MATCHES "sanitize")
    return()
endif()

# The shared libraries stay on the command line, and the linker drops each one that has nothing left to give.
target_link_options(knotwork PRIVATE LINKER:--as-needed)

function(knotwork_open_late name library header)
    execute_process(COMMAND ${CMAKE_OBJDUMP} --private-headers ${library} OUTPUT_VARIABLE headers)
    if(NOT headers MATCHES "SONAME +([^\n]+)")
        return()
    endif()
    knotwork_add_late_calls(knotwork_${name}_calls "
#include <dlfcn.h>
#include <${header}>

#include <knotwork/error.hpp>

static void* find(const char* name) {
    void* library = dlopen(\"${CMAKE_MATCH_1}\", RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) throw knotwork::Error(knotwork::ErrorCode::file_access, dlerror());
    return dlsym(library, name);
}" ${ARGN})
    target_link_libraries(knotwork PRIVATE knotwork_${name}_calls)
    file(REAL_PATH ${library} file)
    set_property(GLOBAL APPEND PROPERTY KNOTWORK_LATE_LIBRARIES ${file})
endfunction()

# Sets `declarations` to those in `header` of the functions that `source` names.
function(knotwork_list_calls header prefix source)
    file(READ ${header} declared)
    file(READ ${PROJECT_SOURCE_DIR}/${source} text)
    string(REGEX MATCHALL "${prefix}[A-Za-z_]+" names "${text}")
    list(JOIN names "|" names)
    string(REGEX MATCHALL "\n[A-Z_]+ [^(;\n]*[ *](${names})\\([^()]+\\)" declarations "${declared}")
    set(declarations ${declarations} PARENT_SCOPE)
endfunction()

# libzip brings OpenSSL with it. Its header names no parameters, so each is named here by its place.
knotwork_list_calls(${KNOTWORK_ZIP_INCLUDE_DIR}/zip.h zip_ engine/io/zip/archive.cpp)
list(TRANSFORM declarations REPLACE "([,)])" "@\\1")
foreach(place RANGE 9)
    list(TRANSFORM declarations REPLACE "^([^@]*)@(.*)$" "\\1 a${place}\\2")
endforeach()
knotwork_open_late(zip ${KNOTWORK_ZIP} zip.h ${declarations})

knotwork_list_calls(${KNOTWORK_MESHOPTIMIZER_INCLUDE_DIR}/meshoptimizer.h meshopt_ engine/cells/lods.cpp)
knotwork_open_late(meshoptimizer ${KNOTWORK_MESHOPTIMIZER} meshoptimizer.h ${declarations})

# Debian has no static fmt, but its headers hold all of its code.
file(CONFIGURE OUTPUT knotwork_fmt.cpp CONTENT [[
#include <fmt/format-inl.h>

template auto fmt::detail::dragonbox::to_decimal(float) noexcept -> decimal_fp<float>;
template auto fmt::detail::dragonbox::to_decimal(double) noexcept -> decimal_fp<double>;
template auto fmt::detail::thousands_sep_impl<char>(locale_ref) -> thousands_sep_result<char>;
template auto fmt::detail::decimal_point_impl<char>(locale_ref) -> char;
template auto fmt::detail::locale_ref::get<std::locale>() const -> std::locale;
]])
if(NOT DEFINED KNOTWORK_HAS_STATIC_RUNTIME)
    # It fails with no static C++ runtime, or with a release of fmt that is laid out otherwise.
    try_compile(KNOTWORK_HAS_STATIC_RUNTIME SOURCES ${CMAKE_CURRENT_BINARY_DIR}/knotwork_fmt.cpp
                SOURCE_FROM_CONTENT main.cpp "#include <fmt/format.h>\nint main() { fmt::print(\"{}\", 1.5); }"
                LINK_OPTIONS -static-libstdc++ -static-libgcc CXX_STANDARD 20)
endif()
if(KNOTWORK_HAS_STATIC_RUNTIME)
    add_library(knotwork_fmt OBJECT ${CMAKE_CURRENT_BINARY_DIR}/knotwork_fmt.cpp)
    set_target_properties(knotwork_fmt PROPERTIES EXPORT_COMPILE_COMMANDS OFF CXX_STANDARD 20)
    target_link_libraries(knotwork PRIVATE knotwork_fmt)
    target_sources(knotwork PRIVATE heap/first_heap.cpp)
    # A Vulkan driver brings a C++ runtime of its own, which must not bind to this one.
    target_link_options(knotwork PRIVATE -static-libstdc++ -static-libgcc LINKER:--exclude-libs,ALL)
endif()

foreach(name deflate z stb)
    find_library(KNOTWORK_STATIC_${name} lib${name}.a)
    if(KNOTWORK_STATIC_${name})
        # Whole, since it comes before the code that calls it.
        target_link_options(knotwork PRIVATE "LINKER:--whole-archive,${KNOTWORK_STATIC_${name}},--no-whole-archive")
    endif()
endforeach()
