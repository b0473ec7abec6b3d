hisp_library(smtp USES hisp_service)
