hisp_library(mhs USES hisp_http)
