hisp_library(ebrim USES hisp_xds)
