hisp_library(admin USES hisp_notify)
