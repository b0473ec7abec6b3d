# hisp_library(<name> [USES <target>...] [PRIVATE <target>...])
#
# Makes the current folder the library hisp_<name>. Its include path holds a link to this folder
# and nothing else, so including a header of a library that is not under USES fails to compile.
function(hisp_library name)
    cmake_parse_arguments(ARG "" "" "USES;PRIVATE" ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    add_library(hisp_${name} STATIC ${sources})

    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
    set(root ${PROJECT_BINARY_DIR}/include/${name})
    get_filename_component(parent ${root}/${folder} DIRECTORY)
    file(MAKE_DIRECTORY ${parent})
    file(RELATIVE_PATH target ${parent} ${CMAKE_CURRENT_SOURCE_DIR})
    file(CREATE_LINK ${target} ${root}/${folder} SYMBOLIC)

    target_include_directories(hisp_${name} PUBLIC ${root})
    target_link_libraries(hisp_${name} PUBLIC ${ARG_USES} PRIVATE ${ARG_PRIVATE})
endfunction()
