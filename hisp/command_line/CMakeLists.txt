hisp_library(command_line USES hisp_config PRIVATE CLI11::CLI11)
target_compile_definitions(hisp_command_line PRIVATE HISP_VERSION="${PROJECT_VERSION}")
