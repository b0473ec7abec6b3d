hisp_library(web USES hisp_http hisp_admin hisp_parts PRIVATE PkgConfig::qrencode)

set(embed ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
file(GLOB_RECURSE assets CONFIGURE_DEPENDS assets/*)
add_custom_command(
    OUTPUT embedded_assets.cpp
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/assets
            -DOUTPUT=embedded_assets.cpp -P ${embed}
    DEPENDS ${assets} ${embed})
target_sources(hisp_web PRIVATE embedded_assets.cpp)
