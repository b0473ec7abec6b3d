find_package(GTest REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(hisp_unit_tests ${sources})
target_include_directories(hisp_unit_tests PRIVATE .)
target_compile_options(hisp_unit_tests PRIVATE -O0 -U_FORTIFY_SOURCE)
target_link_libraries(hisp_unit_tests PRIVATE hisp_cli hisp_atom GTest::gmock GTest::gtest_main)
