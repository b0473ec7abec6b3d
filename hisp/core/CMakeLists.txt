hisp_library(core USES hisp_smime hisp_mdn hisp_store hisp_net PRIVATE PkgConfig::prometheus)
