cmake_minimum_required(VERSION 3.22)
project(stressgrid VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Bank-contagion stress tests over whole grids of assumptions")

set(STRESSGRID_CUDA AUTO CACHE STRING "Build the CUDA module: ON, OFF, or AUTO where nvcc is found")
set(STRESSGRID_PICTURES AUTO CACHE STRING "Draw figures: ON, OFF, or AUTO where Pango and Cairo are found")
set(STRESSGRID_WORKBOOKS AUTO CACHE STRING "Read Excel workbooks: ON, OFF, or AUTO where minizip and Expat are found")
set(STRESSGRID_NETCDF AUTO CACHE STRING "Write and read NetCDF: ON, OFF, or AUTO where its library is found")
option(STRESSGRID_MPI "Share a run among the processes of mpirun" OFF)
option(STRESSGRID_BUNDLED "Install only the binaries, for the Python or the R package" OFF)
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
# One search path for the build and the installation. CMake pads one that it must change, and an empty entry is the
# current folder.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
set(CMAKE_INSTALL_RPATH $ORIGIN $ORIGIN/../${CMAKE_INSTALL_LIBDIR})

include(cmake/Dependencies.cmake)
include(cmake/Programs.cmake)
include(cmake/Embed.cmake)

# Contraction is off by default so that the synthetic system and the draws are the same on every machine.
add_library(settings INTERFACE)
target_include_directories(settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/generated)
target_include_directories(settings SYSTEM INTERFACE ${RANDOM123_INCLUDE})
target_compile_definitions(settings INTERFACE STRESSGRID_VERSION="${PROJECT_VERSION}" $<$<COMPILE_LANGUAGE:C>:_XOPEN_SOURCE=700>
                           HAS_PICTURES=$<BOOL:${PICTURES_FOUND}> HAS_WORKBOOKS=$<BOOL:${WORKBOOKS_FOUND}>)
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

set(CORE_FOLDERS maths system models plan evaluator reducers questions)
include(cmake/Layers.cmake)

# What is loaded into other programs exports only its own names, and brings the little C++ that it needs.
function(keep_to_itself target)
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map LINKER:--as-needed)
  if(NOT STRESSGRID_SANITIZE)
    target_link_options(${target} PRIVATE LINKER:--no-undefined -static-libstdc++ -static-libgcc)
  endif()
endfunction()

# A part that is loaded only when it is used, with the libraries that it alone needs.
function(add_module name library)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(${name} MODULE ${sources})
  target_link_libraries(${name} PRIVATE base ${library})
  keep_to_itself(${name})
  set(modules ${modules} ${name} PARENT_SCOPE)
endfunction()

if(PICTURES_FOUND)
  add_module(stressgrid-pictures PkgConfig::PICTURES host/pictures/draw/*.c host/pictures/common/*.c host/core/maths/statistics.c)
endif()
if(WORKBOOKS_FOUND)
  add_module(stressgrid-workbook PkgConfig::WORKBOOKS host/files/workbook/*.c)
endif()

file(GLOB api_sources CONFIGURE_DEPENDS host/fronts/api/*.c)
add_library(stressgrid SHARED ${api_sources})
target_link_libraries(stressgrid PRIVATE run)
keep_to_itself(stressgrid)
target_include_directories(stressgrid INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
set_target_properties(stressgrid PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

file(GLOB command_sources CONFIGURE_DEPENDS host/fronts/command/*.c)
list(FILTER command_sources EXCLUDE REGEX "/(mpi|single_process)\\.c$")
add_executable(command ${command_sources} host/fronts/command/$<IF:$<BOOL:${STRESSGRID_MPI}>,mpi,single_process>.c)
target_link_libraries(command PRIVATE run $<$<BOOL:${STRESSGRID_MPI}>:MPI::MPI_C>)
set_target_properties(command PROPERTIES OUTPUT_NAME stressgrid INSTALL_RPATH_USE_LINK_PATH ON)
keep_to_itself(command)
foreach(module IN LISTS modules)
  add_dependencies(command ${module})
  add_dependencies(stressgrid ${module})
endforeach()

include(cmake/Cuda.cmake)
if(STRESSGRID_BUNDLED)
  # An archive cannot hold links, so the library has one name.
  set_property(TARGET stressgrid PROPERTY VERSION)
  set_property(TARGET stressgrid PROPERTY SOVERSION)
  install(TARGETS command stressgrid ${modules} LIBRARY DESTINATION lib)
  if(TARGET stressgrid-cuda)
    install(TARGETS stressgrid-cuda LIBRARY DESTINATION lib)
  endif()
  return()
endif()
include(cmake/Install.cmake)
add_subdirectory(benchmarks)

if(STRESSGRID_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
