hisp_library(net USES hisp_base OpenSSL::SSL PRIVATE Boost::url PkgConfig::cares PkgConfig::ldap resolv)
