hisp_library(cda USES hisp_xds)
