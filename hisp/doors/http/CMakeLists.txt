hisp_library(http USES hisp_service)
