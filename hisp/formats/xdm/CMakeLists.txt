hisp_library(xdm USES hisp_ebrim PRIVATE PkgConfig::zip)
