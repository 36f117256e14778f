# What a build for this machine installs besides: the man page and completion, which the command writes, and a package.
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
list(FILTER module_files EXCLUDE REGEX "-cuda\\.so$")
set(CPACK_STRESSGRID_BINARIES ${PROJECT_BINARY_DIR}/stressgrid ${module_files})
set(CPACK_STRESSGRID_NETCDF ${netcdf_real_file})
include(CPack)
