# tools/setup installs all of these on Debian and Ubuntu.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PACKAGES REQUIRED IMPORTED_TARGET yaml-0.1 jansson libutf8proc nettle pangocairo lapacke openblas)
pkg_check_modules(NETCDF REQUIRED netcdf)
find_library(CSV_LIBRARY csv REQUIRED)
find_path(RANDOM123_INCLUDE Random123/philox.h REQUIRED)
if(STRESSGRID_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
endif()

# NetCDF is opened at run time, by the name that the linker would have recorded.
find_library(NETCDF_FILE netcdf HINTS ${NETCDF_LIBRARY_DIRS} REQUIRED)
file(REAL_PATH ${NETCDF_FILE} netcdf_real_file)
string(REGEX MATCH "libnetcdf\\.so(\\.[0-9]+)?" NETCDF_SONAME ${netcdf_real_file})

add_library(dependencies INTERFACE)
target_include_directories(dependencies SYSTEM INTERFACE ${RANDOM123_INCLUDE} ${NETCDF_INCLUDE_DIRS})
target_link_libraries(dependencies INTERFACE PkgConfig::PACKAGES ${CSV_LIBRARY} OpenMP::OpenMP_C Threads::Threads m ${CMAKE_DL_LIBS})
