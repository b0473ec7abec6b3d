hisp_library(outbound USES hisp_mailstore
             PLAIN records.h transport.h)
