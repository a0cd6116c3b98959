# Compiles each stage to a list of SPIR-V words, which the engine includes.
find_program(KNOTWORK_GLSLC glslc REQUIRED)

set(outputs)
macro(add_shader source name)
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc)
    add_custom_command(
        OUTPUT ${output}
        COMMAND ${KNOTWORK_GLSLC} --target-env=vulkan1.1 -O -Werror -mfmt=num -MD -MF ${output}.d ${ARGN}
                -o ${output} ${CMAKE_CURRENT_SOURCE_DIR}/${source}
        DEPENDS ${source}
        DEPFILE ${output}.d
        COMMENT "Compiling shader ${name}"
        VERBATIM)
    list(APPEND outputs ${output})
endmacro()

file(GLOB stages CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.comp *.vert *.tesc *.tese *.frag)
foreach(stage IN LISTS stages)
    add_shader(${stage} ${stage})
endforeach()
add_shader(cell.tese capture.tese -DCAPTURE)
add_shader(surface.frag facing.frag -DFACING)
add_custom_target(knotwork_shaders DEPENDS ${outputs})
