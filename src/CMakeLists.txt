# The sources that depend on the launch shape are compiled a second time by the tests.
set(tree_sources survey.cpp tree/divide.cpp tree/lists.cpp tree/point_order.cpp tree/radix_sort.cpp tree/tree.cpp)
set(far_sources far/compressed.cpp far/constants.cpp far/far_field.cpp far/plain_sums.cpp)
set(top_sources
    far/operator_cache.cpp near/near_field.cpp periodic/background.cpp phases.cpp results.cpp sampled_errors.cpp
    self_check.cpp solver.cpp strengths.cpp)
set(shaped_sources near/kernels_3d.cpp near/kernels_2d.cpp far/gemm.cpp ${tree_sources} ${far_sources} ${top_sources})
set(paper_sources paper/stored_matrices.cpp paper/uniform_tree.cpp)
set(host_sources
    basis/box_kernel.cpp basis/interactions.cpp basis/matrix.cpp basis/modes.cpp
    basis/shared_basis.cpp checks.cpp paper/lagrange.cpp periodic/lattice_sum.cpp tree/root.cpp)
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
add_subdirectory(bindings)
add_subdirectory(io)
add_subdirectory(samples)
if(SHIFTLESS_CLI)
  add_subdirectory(cli)
endif()
