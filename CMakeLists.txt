cmake_minimum_required(VERSION 3.22)
project(stressgrid VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Bank-contagion stress tests over whole grids of assumptions")

set(STRESSGRID_CUDA AUTO CACHE STRING "Build the CUDA module: ON, OFF, or AUTO where nvcc is found")
option(STRESSGRID_MPI "Share a run among the processes of mpirun" OFF)
option(STRESSGRID_TESTS "Build the tests" OFF)
option(STRESSGRID_WERROR "Make warnings, and register spills in the CUDA kernels, errors" OFF)
set(STRESSGRID_SANITIZE "" CACHE STRING "Sanitizers, as in address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

include(cmake/Dependencies.cmake)
include(cmake/Programs.cmake)
include(cmake/Embed.cmake)

# Contraction is off by default so that the synthetic system and the draws are the same on every machine.
add_library(settings INTERFACE)
target_include_directories(settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(settings INTERFACE STRESSGRID_VERSION="${PROJECT_VERSION}" $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>)
target_compile_options(settings INTERFACE
  $<$<COMPILE_LANGUAGE:C,CXX>:-Wall -Wextra -Wshadow -Wformat=2 -Wno-format-nonliteral -Wno-missing-field-initializers
  -ffp-contract=$<IF:$<BOOL:$<TARGET_PROPERTY:FUSED_MULTIPLY_ADD>>,fast,off> -fno-math-errno $<$<BOOL:${STRESSGRID_WERROR}>:-Werror>>)
if(STRESSGRID_SANITIZE)
  target_compile_options(settings INTERFACE -fsanitize=${STRESSGRID_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  # AVX-512, when simulated, takes three times as long to compile with these checks, which the other builds of its source have.
  target_compile_options(settings INTERFACE
    "$<$<STREQUAL:$<TARGET_PROPERTY:ISA>,avx512>:-fno-sanitize=undefined;-fno-sanitize-address-use-after-scope>")
  target_link_options(settings INTERFACE -fsanitize=${STRESSGRID_SANITIZE})
endif()

file(GLOB library_sources CONFIGURE_DEPENDS host/*/*.c host/*/*.cpp kernels/reference/*.c kernels/cpu/dispatch.c)
list(FILTER library_sources EXCLUDE REGEX "/host/cli/[^/]*$")
file(GLOB embedded CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} sweeps/*.yaml host/report/*.js host/report/*.css)
embed_files(${PROJECT_BINARY_DIR}/embedded.c ${embedded})
add_cpu_programs(cpu_programs)

add_library(objects OBJECT ${library_sources} ${PROJECT_BINARY_DIR}/embedded.c)
target_link_libraries(objects PUBLIC settings dependencies)
target_compile_definitions(objects PRIVATE NETCDF_LIBRARY="${NETCDF_SONAME}")

# The command and the tests link all of the library statically. The shared library exports only stressgrid.h.
add_library(internals STATIC $<TARGET_OBJECTS:objects> ${cpu_programs})
target_link_libraries(internals PUBLIC settings dependencies)
add_library(stressgrid SHARED $<TARGET_OBJECTS:objects> ${cpu_programs})
target_link_libraries(stressgrid PRIVATE settings dependencies)
target_link_options(stressgrid PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
target_include_directories(stressgrid INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
set_target_properties(stressgrid PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0 BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN)

file(GLOB command_sources CONFIGURE_DEPENDS host/cli/*.c)
list(FILTER command_sources EXCLUDE REGEX "/(mpi|single_process)\\.c$")
add_executable(command ${command_sources} host/cli/$<IF:$<BOOL:${STRESSGRID_MPI}>,mpi,single_process>.c)
target_link_libraries(command PRIVATE internals $<$<BOOL:${STRESSGRID_MPI}>:MPI::MPI_C>)
set_target_properties(command PROPERTIES OUTPUT_NAME stressgrid BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN/../${CMAKE_INSTALL_LIBDIR})

include(cmake/Cuda.cmake)
include(cmake/Install.cmake)
add_subdirectory(benchmarks)

if(STRESSGRID_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
