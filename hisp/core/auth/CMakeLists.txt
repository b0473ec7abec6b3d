hisp_library(auth USES hisp_registry
             PLAIN caller.h login.h totp.h)
