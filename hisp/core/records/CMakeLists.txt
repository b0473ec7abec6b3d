hisp_library(records USES hisp_smime hisp_mdn hisp_store hisp_net PRIVATE PkgConfig::prometheus
             PLAIN codec.h json_codec.h kinds.h metrics.h settings.h snapshot.h stored_certificates.h trace.h)
