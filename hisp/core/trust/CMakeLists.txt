hisp_library(trust USES hisp_auth
             PLAIN protocol.h seal.h)
