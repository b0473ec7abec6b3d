hisp_library(store USES hisp_base PRIVATE PkgConfig::lmdb PkgConfig::pq)
