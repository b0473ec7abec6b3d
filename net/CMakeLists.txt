hisp_library(net JOIN 8 USES hisp_base OpenSSL::SSL PRIVATE Boost::url PkgConfig::cares PkgConfig::ldap resolv)

# ThreadSanitizer does not model Asio's fences. It sees the mutex that also guards each hand-over.
if(HISP_SANITIZE STREQUAL thread)
    target_compile_options(hisp_net PRIVATE -Wno-tsan)
endif()
