hisp_library(xds USES hisp_base)
