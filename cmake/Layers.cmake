# One library for each layer, lowest first. Each may include only those before it, which tests/test_layers.py checks.
function(add_layer name)
  cmake_parse_arguments(layer "" "" "PATTERNS;SOURCES;NEEDS" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer_PATTERNS})
  add_library(${name} STATIC ${sources} ${layer_SOURCES})
  target_link_libraries(${name} PUBLIC settings ${layer_NEEDS})
endfunction()

add_cpu_programs(cpu_programs)
add_layer(kernels PATTERNS kernels/reference/*.c kernels/tally/*.c SOURCES kernels/cpu/dispatch.c ${cpu_programs} NEEDS m)
set_source_files_properties(kernels/tally/cpu.c PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
add_layer(base  PATTERNS host/core/base/*.c host/core/base/*.cpp NEEDS OpenMP::OpenMP_C Threads::Threads m ${CMAKE_DL_LIBS})

list(TRANSFORM CORE_FOLDERS REPLACE ".+" "host/core/\\0/*.c" OUTPUT_VARIABLE core_patterns)
add_layer(core PATTERNS ${core_patterns} host/core/maths/*.cpp NEEDS base kernels Boost::boost Eigen3::Eigen)

set(file_patterns disk text system import sweep results)
list(TRANSFORM file_patterns REPLACE ".+" "host/files/\\0/*.c")
file(GLOB embedded CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} sweeps/*.yaml host/pictures/report/*.js host/pictures/report/*.css)
embed_files(${PROJECT_BINARY_DIR}/embedded.c ${embedded})
add_layer(files PATTERNS ${file_patterns} SOURCES ${PROJECT_BINARY_DIR}/embedded.c NEEDS core PkgConfig::FORMATS ${CSV_LIBRARY})
target_include_directories(files SYSTEM PRIVATE ${NETCDF_INCLUDE_DIRS})
target_compile_definitions(files PRIVATE NETCDF_LIBRARY="${NETCDF_SONAME}")

add_layer(pictures PATTERNS host/pictures/common/*.c host/pictures/choose/*.c host/pictures/report/*.c NEEDS files)
add_layer(run PATTERNS host/run/*.c NEEDS pictures)
