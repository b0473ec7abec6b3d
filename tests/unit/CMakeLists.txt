find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
hisp_join(sources)
add_executable(hisp_unit_tests ${sources})
target_include_directories(hisp_unit_tests PRIVATE .)
target_compile_options(hisp_unit_tests PRIVATE -O0 -U_FORTIFY_SOURCE)
target_link_libraries(hisp_unit_tests PRIVATE hisp_cli hisp_fuzz_targets rapidcheck
                                              GTest::gmock GTest::gtest_main)
