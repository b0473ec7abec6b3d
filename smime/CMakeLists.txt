hisp_library(smime USES hisp_certs)
