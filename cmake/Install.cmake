include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/stressgrid)

install(TARGETS command)
install(TARGETS stressgrid EXPORT stressgrid)
install(EXPORT stressgrid NAMESPACE stressgrid:: FILE stressgridConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(stressgridConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/stressgridConfigVersion.cmake DESTINATION ${package_dir})
install(TARGETS ${modules} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
if(TARGET stressgrid-cuda)
  install(TARGETS stressgrid-cuda LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
install(FILES include/stressgrid.h TYPE INCLUDE)
install(DIRECTORY sweeps DESTINATION ${CMAKE_INSTALL_DATADIR}/stressgrid)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

# The paths in it are relative to the file, so that the prefix can be chosen at install time.
file(RELATIVE_PATH up_to_prefix /prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig /prefix)
configure_file(cmake/stressgrid.pc.in stressgrid.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/stressgrid.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_command(OUTPUT stressgrid.1 stressgrid.bash DEPENDS command
                   COMMAND command manual > stressgrid.1 COMMAND command completion > stressgrid.bash)
add_custom_target(manual ALL DEPENDS stressgrid.1 stressgrid.bash)
install(FILES ${PROJECT_BINARY_DIR}/stressgrid.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/stressgrid.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME stressgrid)

# The package's dependencies are those of the command and its other modules, and NetCDF. The CUDA module's libraries come with the user's
# toolkit, and the command runs without them.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The stressgrid maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-wqy-microhei | fonts-noto-cjk")
set(CPACK_STRIP_FILES ON)
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/PackageDepends.cmake)
list(TRANSFORM modules REPLACE ".+" "${PROJECT_BINARY_DIR}/lib\\0.so" OUTPUT_VARIABLE module_files)
set(CPACK_STRESSGRID_BINARIES ${PROJECT_BINARY_DIR}/stressgrid ${module_files})
set(CPACK_STRESSGRID_NETCDF ${netcdf_real_file})
include(CPack)
