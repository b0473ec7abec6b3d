hisp_library(base
    USES fmt::fmt OpenSSL::Crypto Threads::Threads Boost::json
    PRIVATE spdlog::spdlog PkgConfig::tinyxml2)
