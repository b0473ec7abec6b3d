hisp_library(rest USES hisp_http PRIVATE hisp_atom)
