# The sources that depend on the launch shape are compiled a second time by the tests.
set(tree_sources tree/bounds.cpp tree/divide.cpp tree/lists.cpp tree/point_order.cpp support/radix_sort.cpp tree/tree.cpp)
set(far_sources passes/expansions.cpp passes/constants.cpp passes/far_field.cpp passes/plain_sums.cpp)
set(top_sources
    operators/operator_cache.cpp passes/near_field.cpp periodic/background.cpp solver/local_sum.cpp passes/results.cpp accuracy/sampled_errors.cpp
    accuracy/self_check.cpp solver/single_solver.cpp passes/strengths.cpp)
set(shaped_sources passes/kernels_3d.cpp passes/kernels_2d.cpp support/gemm.cpp ${tree_sources} ${far_sources} ${top_sources})
set(paper_sources paper/stored_matrices.cpp paper/uniform_tree.cpp)
set(host_sources
    operators/box_kernel.cpp operators/low_rank.cpp support/matrix.cpp operators/modes.cpp
    operators/shared_basis.cpp solver/checks.cpp paper/lagrange.cpp periodic/lattice_sum.cpp tree/root.cpp)
foreach(group tree far top paper host)
  set_source_files_properties(${${group}_sources} PROPERTIES UNITY_GROUP ${group})
endforeach()

function(shiftless_library_options target)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                                       PRIVATE "${PROJECT_SOURCE_DIR}/src")
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_link_libraries(${target} PUBLIC Kokkos::kokkos PRIVATE Kokkos::kokkoskernels LAPACK::LAPACK)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                             UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_MODE GROUP)
  shiftless_compile_options(${target})
endfunction()

add_library(shiftless_host OBJECT ${host_sources})
shiftless_library_options(shiftless_host)

add_library(shiftless ${shaped_sources} ${paper_sources} $<TARGET_OBJECTS:shiftless_host>)
add_library(shiftless::shiftless ALIAS shiftless)
shiftless_library_options(shiftless)
set_target_properties(shiftless PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

if(SHIFTLESS_TESTS)
  add_library(shiftless_gpu_shape STATIC EXCLUDE_FROM_ALL ${shaped_sources} ${paper_sources} $<TARGET_OBJECTS:shiftless_host>)
  shiftless_library_options(shiftless_gpu_shape)
  target_compile_definitions(shiftless_gpu_shape PRIVATE SHIFTLESS_GPU_SHAPE_ON_HOST)
endif()

if(SHIFTLESS_MPI)
  add_subdirectory(distributed)
endif()
add_subdirectory(host)
add_subdirectory(io)
add_subdirectory(samples)
add_subdirectory(bindings)
if(SHIFTLESS_CLI)
  add_subdirectory(cli)
endif()
