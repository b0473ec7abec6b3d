hisp_library(rest USES hisp_core PRIVATE hisp_atom)
