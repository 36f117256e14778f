# tools/setup installs all of these on Debian and Ubuntu.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.71 REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET yaml-0.1 jansson libutf8proc nettle)
pkg_check_modules(DRAWING REQUIRED IMPORTED_TARGET pangocairo libpng)
pkg_check_modules(WORKBOOKS REQUIRED IMPORTED_TARGET minizip expat)
# Only the emulated device and the benchmarks use a BLAS.
pkg_check_modules(BLAS IMPORTED_TARGET lapacke openblas)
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


