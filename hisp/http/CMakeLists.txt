hisp_library(http USES hisp_core)
