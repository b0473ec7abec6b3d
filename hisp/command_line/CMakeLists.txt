hisp_library(command_line USES hisp_cli PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
target_compile_definitions(hisp_command_line PRIVATE HISP_VERSION="${PROJECT_VERSION}")
