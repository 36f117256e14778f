# Run by cpack. Its own search would also read the CUDA module, and fail on libraries that no package owns.
set(scratch ${CPACK_PACKAGE_DIRECTORY}/_CPack_Packages/depends)
file(WRITE ${scratch}/debian/control "")
execute_process(COMMAND dpkg-shlibdeps -O ${CPACK_STRESSGRID_BINARIES} WORKING_DIRECTORY ${scratch}
                OUTPUT_VARIABLE linked OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "shlibs:Depends=" "" linked "${linked}")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${linked}, fonts-liberation, fonts-dejavu-core")
if(CPACK_STRESSGRID_NETCDF)
  execute_process(COMMAND dpkg --search ${CPACK_STRESSGRID_NETCDF} OUTPUT_VARIABLE netcdf COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCH "^[^:]+" netcdf "${netcdf}")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${netcdf}")
endif()
