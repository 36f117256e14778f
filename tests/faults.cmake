# Builds with one fault each, which the tests expect to catch.
function(mutate output source correct faulty)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(READ ${source} text)
  string(REPLACE "${correct}" "${faulty}" mutated "${text}")
  if(mutated STREQUAL text)
    message(FATAL_ERROR "${source} no longer has the text that ${output} changes")
  endif()
  file(CONFIGURE OUTPUT ${output} CONTENT "${mutated}" @ONLY)
endfunction()

# The command, with the proportional cascade compiled from one changed header. The linker takes this object first.
function(add_faulty_command name precision header correct faulty)
  mutate(${name}/${header} ${PROJECT_SOURCE_DIR}/${header} "${correct}" "${faulty}")
  add_library(${name}_kernel OBJECT ${PROJECT_SOURCE_DIR}/kernels/cpu/program.c)
  target_link_libraries(${name}_kernel PRIVATE settings)
  target_compile_options(${name}_kernel PRIVATE -O1 -iquote ${CMAKE_CURRENT_BINARY_DIR}/${name})
  target_compile_definitions(${name}_kernel PRIVATE PROGRAM_HEADER="kernels/cpu/proportional.h"
                             PROGRAM_SYMBOL=cpu_proportional_portable_${precision} $<$<STREQUAL:${precision},f32>:STRESSGRID_F32>)
  add_executable(${name}_command $<TARGET_OBJECTS:command> $<TARGET_OBJECTS:${name}_kernel>)
  target_link_libraries(${name}_command PRIVATE run $<$<BOOL:${STRESSGRID_MPI}>:MPI::MPI_C>)
endfunction()

if(NOT STRESSGRID_SANITIZE)
  add_faulty_command(zeroed_rows f32 kernels/cpu/tile.h "values[t->position[lane]] = value[lane];"
                     "values[t->position[lane]] = t->position[lane] % 3 ? value[lane] : 0;")
  add_faulty_command(wrong_opening f64 kernels/cpu/opening.h "CELL(t, row) = splat(kept->state[row]);"
                     "CELL(t, row) = splat(kept->state[row] * (row == POINT_ROWS ? 1.01 : 1));")
endif()
