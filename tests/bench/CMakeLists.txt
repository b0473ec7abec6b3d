file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(hisp_bench ${sources})
target_include_directories(hisp_bench PRIVATE .)
target_link_libraries(hisp_bench PRIVATE hisp_core hisp_allocator)
