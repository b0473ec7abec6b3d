hisp_library(certs USES hisp_mime)
