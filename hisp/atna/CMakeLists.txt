hisp_library(atna USES hisp_service PRIVATE hisp_notify hisp_outbound)
