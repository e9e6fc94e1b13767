# Each example checks its own result. Those in C and Fortran are built by tests/consumer.

function(add_example name source library)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE ${library})
  shiftless_compile_options(example_${name})
  add_test(NAME example.${name} COMMAND ${test_launcher} $<TARGET_FILE:example_${name}>)
  set_tests_properties(example.${name} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endfunction()

# The program with which a page of the manual starts.
function(add_page name page library)
  file(READ "${PROJECT_SOURCE_DIR}/${page}" text)
  string(REGEX MATCH "```cpp\n([^`]*)```" text "${text}")
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "${CMAKE_MATCH_1}" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${page}")
  add_example(${name} "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp" ${library})
  shiftless_compile_quickly("${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
endfunction()

foreach(name biot_savart capacitance custom_kernel madelung plummer_leapfrog)
  add_example(${name} ${name}.cpp shiftless::shiftless)
endforeach()

add_page(interface docs/interface.md shiftless::shiftless)
add_page(bilinear_forms docs/bilinear-forms.md shiftless::shiftless)
# A chain of n unit charges, one apart, has the energy n (H_n - 1).
add_page(readme README.md shiftless::shiftless)
set_tests_properties(example.readme PROPERTIES PASS_REGULAR_EXPRESSION "energy 1\\.1090[0-9]e\\+06")
if(SHIFTLESS_MPI)
  add_page(mpi docs/mpi.md shiftless_mpi)
  set_tests_properties(example.mpi PROPERTIES PASS_REGULAR_EXPRESSION "energy 51985[01]")
endif()

if(SHIFTLESS_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  foreach(name plummer_tides protein_plane sound_soft_sphere star_cluster stokes_drag)
    add_test(NAME example.${name} COMMAND "${Python_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/${name}.py")
    set_tests_properties(example.${name} PROPERTIES ENVIRONMENT "OMP_NUM_THREADS=1;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  endforeach()
endif()
