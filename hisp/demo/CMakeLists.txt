hisp_library(demo USES hisp_client hisp_server)
