pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(STRESSGRID_PYTHON python3 HINTS ${PROJECT_SOURCE_DIR}/.venv/bin REQUIRED)

function(add_unit_test name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE PkgConfig::CMOCKA ${ARGN})
  add_test(NAME ${name} COMMAND ${name})
endfunction()

set(CMAKE_INSTALL_RPATH ${PROJECT_BINARY_DIR})
add_unit_test(api unit/api.c settings stressgrid m)
add_unit_test(evaluator-api unit/evaluator.c settings stressgrid Threads::Threads m)
include(faults.cmake)
foreach(isa IN LISTS STRESSGRID_ISAS)
  foreach(precision f64 f32)
    add_unit_test(lanes_${isa}_${precision} unit/lanes.c run)
    target_compile_options(lanes_${isa}_${precision} PRIVATE ${isa_flags_${isa}})
    target_compile_definitions(lanes_${isa}_${precision} PRIVATE $<$<STREQUAL:${precision},f32>:STRESSGRID_F32>)
    set_tests_properties(lanes_${isa}_${precision} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()
endforeach()
add_unit_test(analysis unit/analysis.c run)
add_unit_test(own-model unit/own_model.c run)

# A file of tests/ as one CTest test. One in which everything was skipped shows as skipped.
function(add_suite name file)
  add_test(NAME ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${STRESSGRID_PYTHON} -m pytest -q -rs -p no:cacheprovider tests/test_${file}.py --build ${PROJECT_BINARY_DIR} ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)
endfunction()

# CTest hides the output of a suite that passes, so it says this itself, last.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/CTestCustom.cmake @ONLY CONTENT [[
if(NOT IS_DIRECTORY "@PROJECT_SOURCE_DIR@/../shared")
  set(CTEST_CUSTOM_POST_TEST "echo SKIPPED: every test of the shared cases and of real data, because ../shared is not here")
endif()
]])

set(suites layers release fast_paths columns evaluator points cases peers capital liquidity questions mistakes misreads edges workbooks properties odd_systems models equilibrium statistics draws networks sweep_files input imports runs figures papers)
if(NOT STRESSGRID_SANITIZE)
  list(APPEND suites report manual install mpi scale python packages)
endif()
foreach(suite IN LISTS suites)
  add_suite(${suite} ${suite})
endforeach()

set_tests_properties(api evaluator-api analysis own-model layers release fast_paths columns points cases peers capital liquidity mistakes misreads edges workbooks properties odd_systems models equilibrium statistics
                     draws networks sweep_files input imports figures papers PROPERTIES LABELS quick)

if(CUDAToolkit_FOUND AND BLAS_FOUND AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_subdirectory(emulator)
  add_unit_test(curand unit/curand.cpp run emulated_settings)
endif()
if(TARGET stressgrid-cuda AND CMAKE_CUDA_ARCHITECTURES MATCHES 86)
  add_test(NAME machine-code COMMAND ${STRESSGRID_PYTHON} ${PROJECT_SOURCE_DIR}/tools/kernel_resources.py --check --build ${PROJECT_BINARY_DIR})
endif()
add_suite(cuda-emulated cuda --device emulated)
add_suite(cuda-emulated-faults cuda_faults --device emulated)
add_suite(gpu cuda --device real)
if(NOT STRESSGRID_SANITIZE)
  # The archives in dist may be older than the source, so their tests are run by hand.
  add_suite(legibility legibility -k "not thorough")
  add_suite(legibility-thorough legibility -k thorough)
  add_suite(platforms platforms -k bare)
  add_suite(cuda-emulated-pipeline cuda_pipeline --device emulated)
  add_suite(oclgrind oclgrind -k "not thorough")
  add_suite(oclgrind-thorough oclgrind -k thorough)
  set_tests_properties(oclgrind oclgrind-thorough PROPERTIES LABELS "oclgrind;full" TIMEOUT 3600)
  set_tests_properties(platforms legibility cuda-emulated-pipeline PROPERTIES LABELS full)
  # The longest start first, so that no core waits for them at the end.
  set_tests_properties(packages legibility platforms cuda-emulated PROPERTIES COST 1000)
endif()
# tools/test leaves out those with the label `full`, unless it is asked for them.
set_tests_properties(cuda-emulated cuda-emulated-faults PROPERTIES LABELS cuda-emulated)
set_property(TEST cuda-emulated-faults APPEND PROPERTY LABELS full)
if(STRESSGRID_SANITIZE)
  set_property(TEST cuda-emulated gpu layers release runs figures papers APPEND PROPERTY LABELS full)
endif()
set_property(TEST gpu APPEND PROPERTY LABELS gpu)
