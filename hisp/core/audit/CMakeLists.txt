hisp_library(audit USES hisp_records
             PLAIN audit_query.h change.h events.h records.h)
