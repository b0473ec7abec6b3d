hisp_library(notify USES hisp_service hisp_xds PRIVATE hisp_outbound)
