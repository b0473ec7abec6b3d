hisp_library(server USES hisp_config hisp_atna hisp_fhir hisp_rest hisp_smtp hisp_web)
