hisp_library(fhircast USES hisp_http)
