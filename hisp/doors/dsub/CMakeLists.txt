hisp_library(dsub USES hisp_ebrim hisp_http hisp_notify)
