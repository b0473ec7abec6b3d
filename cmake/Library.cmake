# hisp_join(<variable> [<most files in one>])
#
# Replaces the sources in the variable by a few files that include them, as most of the time goes
# into compiling the same templates. UNITY_BUILD would write absolute paths, which another clone
# does not find in ccache.
function(hisp_join variable)
    list(LENGTH ${variable} count)
    set(most 16)
    if(ARGN)
        set(most ${ARGN})
    endif()
    math(EXPR batches "(${count} + ${most} - 1) / ${most}")
    set(position 0)
    foreach(source ${${variable}})
        math(EXPR batch "${position} * ${batches} / ${count}")
        math(EXPR position "${position} + 1")
        file(RELATIVE_PATH path ${CMAKE_CURRENT_BINARY_DIR} ${source})
        string(APPEND includes_${batch} "#include \"${path}\"\n")
    endforeach()
    set(files "")
    math(EXPR last "${batches} - 1")
    foreach(batch RANGE ${last})
        file(CONFIGURE OUTPUT joined_${batch}.cpp CONTENT "${includes_${batch}}" @ONLY)
        list(APPEND files ${CMAKE_CURRENT_BINARY_DIR}/joined_${batch}.cpp)
    endforeach()
    # GCC takes an included source for a header, where an unnamed namespace would be a fault.
    set_source_files_properties(${files} PROPERTIES COMPILE_OPTIONS
                                $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    set(${variable} ${files} PARENT_SCOPE)
endfunction()

# hisp_expose(<root> <path>)
#
# Links a file or folder of the sources into an include root, under its path in the project.
function(hisp_expose root path)
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${path})
    get_filename_component(parent ${root}/${name} DIRECTORY)
    file(MAKE_DIRECTORY ${parent})
    file(RELATIVE_PATH target ${parent} ${path})
    file(CREATE_LINK ${target} ${root}/${name} SYMBOLIC)
endfunction()

# The include roots are made anew, so that what a library has stopped exposing is gone.
file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/include)

# The plain types of the core's rooms, which are all that doors see of those rooms.
add_library(hisp_plain INTERFACE)
target_include_directories(hisp_plain INTERFACE ${PROJECT_BINARY_DIR}/include/plain)

# hisp_library(<name> [USES <target>...] [PRIVATE <target>...] [PLAIN <header>...] [JOIN <count>])
#
# Makes the current folder the library hisp_<name>. Its include path holds a link to this folder
# and nothing else, so including a header of a library that it does not name fails to compile. What
# is under USES passes on to the users of this library. The PLAIN headers join hisp_plain. JOIN
# limits how many files are compiled as one, where a change would otherwise take too long to build.
function(hisp_library name)
    cmake_parse_arguments(ARG "" "JOIN" "USES;PRIVATE;PLAIN" ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    hisp_join(sources ${ARG_JOIN})
    add_library(hisp_${name} STATIC ${sources})

    set(root ${PROJECT_BINARY_DIR}/include/${name})
    hisp_expose(${root} ${CMAKE_CURRENT_SOURCE_DIR})
    foreach(header ${ARG_PLAIN})
        hisp_expose(${PROJECT_BINARY_DIR}/include/plain ${CMAKE_CURRENT_SOURCE_DIR}/${header})
    endforeach()

    target_include_directories(hisp_${name} PUBLIC ${root})
    target_link_libraries(hisp_${name} PUBLIC ${ARG_USES} PRIVATE ${ARG_PRIVATE})
endfunction()
