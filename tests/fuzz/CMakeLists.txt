# A project of its own, because libFuzzer needs clang. tools/fuzz builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(stressgrid_fuzz C CXX)
set(CMAKE_CXX_STANDARD 17)
get_filename_component(root ${CMAKE_CURRENT_SOURCE_DIR}/../.. ABSOLUTE)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PACKAGES REQUIRED IMPORTED_TARGET yaml-0.1 jansson libutf8proc nettle minizip expat)
find_package(Eigen3 REQUIRED NO_MODULE)

set(patterns host/core/base/*.c* host/core/maths/*.c* host/core/system/*.c host/core/models/*.c host/core/plan/*.c host/core/descriptions/*.c
             kernels/*/reference*.c host/os/posix.c host/pictures/choose/marks.c
             host/files/disk/*.c host/files/text/*.c host/files/system/*.c host/files/import/*.c host/files/sweep/*.c host/files/workbook/*.c
             host/files/results/lines.c host/pictures/choose/plots.c host/pictures/choose/style.c
             host/pictures/common/palette.c)
list(TRANSFORM patterns PREPEND ${root}/)
file(GLOB sources CONFIGURE_DEPENDS ${patterns})

list(FILTER sources EXCLUDE REGEX "/thread_pool\\.c$")
set_source_files_properties(${root}/host/core/maths/dense.cpp ${root}/host/core/maths/distributions.cpp PROPERTIES COMPILE_OPTIONS
                            "-O0;-g0;-fno-sanitize=all")
add_library(readers STATIC ${sources})
target_include_directories(readers PUBLIC ${root})
target_compile_definitions(readers PUBLIC $<$<COMPILE_LANGUAGE:C>:_XOPEN_SOURCE=700> HAS_PICTURES=0 HAS_WORKBOOKS=1)
# The end of an empty list is NULL + 0, which clang 14 reports as an overflow. GCC does not, and its sanitized tests keep that check.
target_compile_options(readers PUBLIC -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize=pointer-overflow
                                      -fno-sanitize-recover=all)
target_link_libraries(readers PUBLIC PkgConfig::PACKAGES Eigen3::Eigen m -fsanitize=fuzzer,address,undefined)
foreach(target tables sweep results workbook)
  add_executable(${target} ${target}.c)
  target_link_libraries(${target} PRIVATE readers)
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
endforeach()
