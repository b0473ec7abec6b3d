hisp_library(admin USES hisp_notify PRIVATE hisp_outbound)
