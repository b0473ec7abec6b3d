hisp_library(mime USES hisp_base PRIVATE ${MIMETIC_LIBRARY})
