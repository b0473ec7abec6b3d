hisp_library(atom USES hisp_base)
