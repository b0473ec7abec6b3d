hisp_library(fhir USES hisp_mhd hisp_http hisp_notify)
