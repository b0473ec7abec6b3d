hisp_library(cli USES hisp_rest hisp_smtp hisp_dsub hisp_fhir hisp_fhircast hisp_mhs hisp_atna
             hisp_web hisp_config hisp_command_line hisp_client hisp_server hisp_demo
             PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
target_compile_definitions(hisp_cli PRIVATE HISP_VERSION="${PROJECT_VERSION}")

add_executable(hisp main.cpp)
target_link_libraries(hisp PRIVATE hisp_cli hisp_allocator)
