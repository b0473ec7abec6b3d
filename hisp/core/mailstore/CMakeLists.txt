hisp_library(mailstore USES hisp_trust
             PLAIN pages.h records.h)
