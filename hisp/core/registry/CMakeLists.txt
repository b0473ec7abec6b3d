hisp_library(registry USES hisp_queue
             PLAIN fetcher.h records.h)
