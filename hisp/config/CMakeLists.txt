hisp_library(config USES hisp_cli PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
