foreach(fault failing_disk jumping_clock)
    add_library(hisp_${fault} MODULE ${fault}.cpp)
    set_target_properties(hisp_${fault} PROPERTIES
                          LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()
