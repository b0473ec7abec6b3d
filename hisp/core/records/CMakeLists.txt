hisp_library(records USES hisp_smime hisp_mdn hisp_store hisp_net hisp_audit hisp_queue hisp_registry hisp_auth hisp_trust hisp_mailstore hisp_outbound hisp_service PRIVATE PkgConfig::prometheus)
