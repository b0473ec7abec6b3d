hisp_library(notify USES hisp_service hisp_xds)
