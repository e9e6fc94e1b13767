# The sources that depend on the launch shape are compiled a second time by the tests.
set(shaped_sources
    near/kernels_3d.cpp near/kernels_2d.cpp
    far/far_field.cpp far/gemm.cpp far/operator_cache.cpp phases.cpp self_check.cpp solver.cpp tree/tree.cpp)
set(paper_sources paper/stored_matrices.cpp paper/uniform_tree.cpp)
set(host_sources
    basis/box_kernel.cpp basis/interactions.cpp basis/matrix.cpp basis/modes.cpp
    basis/shared_basis.cpp checks.cpp paper/lagrange.cpp periodic/lattice_sum.cpp tree/root.cpp)
set_source_files_properties(${paper_sources} PROPERTIES UNITY_GROUP paper)
set_source_files_properties(${host_sources} PROPERTIES UNITY_GROUP host)
set_source_files_properties(far/operator_cache.cpp phases.cpp self_check.cpp solver.cpp PROPERTIES UNITY_GROUP top)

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
