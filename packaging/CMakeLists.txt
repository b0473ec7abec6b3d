include(GNUInstallDirs)

# These two come from the program itself, so that they cannot go stale.
add_custom_command(OUTPUT hisp.1.gz hisp.bash
                   COMMAND hisp man > hisp.1
                   COMMAND gzip --force --no-name --best hisp.1
                   COMMAND hisp completion > hisp.bash
                   DEPENDS hisp)
add_custom_target(hisp_manual ALL DEPENDS hisp.1.gz hisp.bash)

# systemd does not look in lib64 or a multiarch folder.
install(TARGETS hisp)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hisp.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hisp.bash RENAME hisp
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES hisp.service DESTINATION lib/systemd/system)
install(FILES hisp.sysusers RENAME hisp.conf DESTINATION lib/sysusers.d)
install(FILES ../README.md ../SECURITY.md alerts.yml TYPE DOC)
install(DIRECTORY ../docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The hisp project <hisp@packages.invalid>" CACHE STRING "Maintainer of the package")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "server for Direct secure messaging (a HISP)")
set(CPACK_PACKAGE_DESCRIPTION
    "It carries medical messages between organisations, signed and encrypted,
by REST and SMTP, and tells the sender what became of each.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION mail)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "ca-certificates, init-system-helpers (>= 1.52), systemd | systemd-standalone-sysusers | systemd-sysusers")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
include(CPack)
