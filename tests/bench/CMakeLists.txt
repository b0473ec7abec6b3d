add_executable(hisp_load load.cpp)
target_link_libraries(hisp_load PRIVATE hisp_certs hisp_net)
