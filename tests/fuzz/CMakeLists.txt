file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/entry\\.cpp$")
hisp_join(sources)
add_library(hisp_fuzz_targets STATIC ${sources})
target_include_directories(hisp_fuzz_targets PUBLIC ..)
target_link_libraries(hisp_fuzz_targets PUBLIC hisp_atom hisp_dsub hisp_fhir hisp_fhircast hisp_mhs
                                               hisp_smtp hisp_web)

# Compiled in every build, so that it is linted.
add_library(hisp_fuzz_entry OBJECT entry.cpp)
target_link_libraries(hisp_fuzz_entry PUBLIC hisp_fuzz_targets)
if(HISP_FUZZ)
    add_executable(hisp_fuzz)
    target_link_libraries(hisp_fuzz PRIVATE hisp_fuzz_entry)
    target_link_options(hisp_fuzz PRIVATE -fsanitize=fuzzer)
endif()
