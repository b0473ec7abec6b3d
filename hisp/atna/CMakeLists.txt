hisp_library(atna USES hisp_service)
