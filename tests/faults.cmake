# Builds with one fault of kernels/faults.h each, which the tests expect to catch.
function(plant target name)
  string(TOUPPER ${name} fault)
  target_compile_definitions(${target} PRIVATE PLANTED_FAULT=FAULT_${fault})
endfunction()

# The command, with the fault in its proportional cascade. The linker takes this object first.
function(add_faulty_command name precision)
  add_library(${name}_kernel OBJECT ${PROJECT_SOURCE_DIR}/kernels/cpu/program.c)
  plant(${name}_kernel ${name})
  target_link_libraries(${name}_kernel PRIVATE settings)
  target_compile_options(${name}_kernel PRIVATE -O1)
  target_compile_definitions(${name}_kernel PRIVATE PROGRAM_HEADER="kernels/cascade/proportional_cpu.h"
                             PROGRAM_SYMBOL=cpu_proportional_portable_${precision} $<$<STREQUAL:${precision},f32>:STRESSGRID_F32>)
  add_executable(${name}_command $<TARGET_OBJECTS:command> $<TARGET_OBJECTS:${name}_kernel>)
  target_link_libraries(${name}_command PRIVATE run $<$<BOOL:${STRESSGRID_MPI}>:MPI::MPI_C>)
endfunction()

if(NOT STRESSGRID_SANITIZE)
  add_faulty_command(zeroed_rows f32)
  add_faulty_command(wrong_setup f64)
endif()
