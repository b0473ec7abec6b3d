hisp_library(notify USES hisp_core)
