hisp_library(cli USES hisp_client hisp_demo hisp_server)

add_executable(hisp main.cpp)
target_link_libraries(hisp PRIVATE hisp_cli hisp_allocator)
