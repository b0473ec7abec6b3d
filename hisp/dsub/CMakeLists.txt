hisp_library(dsub USES hisp_notify hisp_http)
