if(BLAS_FOUND)
  add_executable(rates EXCLUDE_FROM_ALL rates.c)
  target_link_libraries(rates PRIVATE settings PkgConfig::BLAS OpenMP::OpenMP_C m)
  set_target_properties(rates PROPERTIES FUSED_MULTIPLY_ADD ON)
endif()

# benchmarks/fronts.py builds it itself. Here it gets the warnings and the linter.
add_library(one_point OBJECT one_point.c)
target_link_libraries(one_point PRIVATE settings)
