# These libraries keep Kokkos, and so the GPU compilers, away from those who link them.
function(shiftless_host_library name sources)
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/include")
  target_link_libraries(${name} ${ARGN})
  shiftless_compile_options(${name})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${SHIFTLESS_UNITY})
endfunction()

shiftless_host_library(shiftless_host_plan "host_plan.cpp;kernel_choice.cpp" PRIVATE shiftless)
target_include_directories(shiftless_host_plan PRIVATE "${PROJECT_BINARY_DIR}/kernels")
if(SHIFTLESS_MPI)
  shiftless_host_library(shiftless_mpi_plan mpi_plan.cpp PUBLIC shiftless_host_plan MPI::MPI_CXX PRIVATE shiftless_mpi)
endif()
