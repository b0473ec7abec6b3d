hisp_library(config USES hisp_outbound hisp_admin hisp_dsub hisp_fhircast hisp_mhs
             PRIVATE tomlplusplus::tomlplusplus)
