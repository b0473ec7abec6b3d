hisp_library(parts USES hisp_mime hisp_cda hisp_mhd hisp_xdm)
