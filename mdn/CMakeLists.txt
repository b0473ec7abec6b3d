hisp_library(mdn USES hisp_mime)
