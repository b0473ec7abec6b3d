hisp_library(queue USES hisp_audit
             PLAIN job_handler.h outcome.h periodic_task.h records.h ticket.h)
