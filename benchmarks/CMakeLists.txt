add_executable(rates EXCLUDE_FROM_ALL rates.c)
target_link_libraries(rates PRIVATE settings dependencies)
set_target_properties(rates PROPERTIES FUSED_MULTIPLY_ADD ON)
