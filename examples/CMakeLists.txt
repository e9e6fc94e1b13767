# Each example checks its own result. Those in C and Fortran are built by tests/consumer.

file(READ "${PROJECT_SOURCE_DIR}/README.md" readme)
string(REGEX MATCH "```cpp\n([^`]*)```" readme "${readme}")
file(CONFIGURE OUTPUT readme.cpp CONTENT "${CMAKE_MATCH_1}" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/README.md")

foreach(source biot_savart.cpp capacitance.cpp custom_kernel.cpp madelung.cpp plummer_leapfrog.cpp
               "${CMAKE_CURRENT_BINARY_DIR}/readme.cpp")
  cmake_path(GET source STEM name)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE shiftless::shiftless)
  shiftless_compile_options(example_${name})
  add_test(NAME example.${name} COMMAND ${test_launcher} $<TARGET_FILE:example_${name}>)
  set_tests_properties(example.${name} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()
# A chain of n unit charges, one apart, has the energy n (H_n - 1).
set_tests_properties(example.readme PROPERTIES PASS_REGULAR_EXPRESSION "energy 1\\.1090[0-9]e\\+06")
