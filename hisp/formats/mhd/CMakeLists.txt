hisp_library(mhd USES hisp_ebrim)
