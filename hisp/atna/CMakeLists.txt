hisp_library(atna USES hisp_core)
