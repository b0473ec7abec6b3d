hisp_library(client USES hisp_cli PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
