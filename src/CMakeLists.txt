# Each list is compiled as one file, which saves reading Kokkos's headers again and again.
set(tree_sources
    support/radix_sort.cpp geometry/bounds.cpp geometry/clusters.cpp geometry/cousin_lists.cpp geometry/divide.cpp geometry/filled_stretches.cpp geometry/lists.cpp geometry/point_order.cpp geometry/softened_points.cpp geometry/survey.cpp geometry/tree.cpp)
set(far_sources
    passes/accumulate.cpp passes/active_families.cpp passes/aggregate.cpp passes/constants.cpp passes/evaluate_forms.cpp passes/expansions.cpp
    passes/family_mail.cpp passes/interact.cpp)
set(solver_sources
    operators/operator_cache.cpp sum/far_term.cpp sum/sum.cpp sum/virial_shares.cpp sum/virial_sum.cpp control/error_control.cpp control/tuner.cpp
    solver/active_set.cpp solver/exclusions.cpp solver/one_rank.cpp solver/softening_lengths.cpp solver/solver.cpp)
set(point_sources
    pairs/all_pairs.cpp passes/combine.cpp quantities/force_sums.cpp pairs/near_field.cpp quantities/results.cpp quantities/strengths.cpp)
set(periodic_sources solver/pairs_within.cpp sum/ewald_sum.cpp geometry/images.cpp mesh/mesh.cpp)
set(accuracy_sources
    control/error_estimate.cpp control/excluded_rounding.cpp control/sample_sums.cpp control/self_check.cpp
    control/target_sample.cpp)
set(batch_sources batch/batch_solver.cpp batch/small_sums.cpp batch/structures.cpp)
set(paper_sources paper/stored_matrices.cpp paper/uniform_tree.cpp)
set(host_sources
    support/blas_guards.cpp support/matrix.cpp support/processor.cpp geometry/root.cpp kernels/parameters.cpp operators/axis_exchange.cpp operators/box_kernel.cpp operators/channels.cpp operators/modes.cpp
    operators/offset_forms.cpp operators/shared_basis.cpp operators/shared_loop.cpp geometry/compact_cell.cpp geometry/lattice.cpp mesh/choose_bands.cpp mesh/mesh_shape.cpp mesh/split.cpp
    mesh/wave_weights.cpp mesh/window.cpp control/back_end_costs.cpp solver/checks.cpp control/cell_costs.cpp control/choose_layout.cpp sum/virial.cpp
    solver/exclusion_lists.cpp control/virial_check.cpp batch/choose_split.cpp batch/wave_list.cpp paper/lagrange.cpp)
foreach(group tree far solver point periodic accuracy batch paper host)
  set_source_files_properties(${${group}_sources} PROPERTIES UNITY_GROUP ${group})
endforeach()
shiftless_list_kernels(kernel_sources)
set(pair_sources ${kernel_sources} mesh/short_range.cpp)
shiftless_sanitize_quickly(${pair_sources})
# These depend on the launch shape, and are compiled a second time by the tests.
set(shaped_sources ${pair_sources} support/gemm.cpp
                   ${tree_sources} ${far_sources} ${solver_sources} ${point_sources} ${periodic_sources} ${accuracy_sources} ${batch_sources})

function(shiftless_library_options target)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                                       PRIVATE "${PROJECT_SOURCE_DIR}/src")
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_link_libraries(${target} PUBLIC Kokkos::kokkos PRIVATE LAPACK::LAPACK)
  shiftless_use_kokkos_kernels(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                             UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_MODE GROUP)
  shiftless_compile_options(${target})
endfunction()

if(SHIFTLESS_COSTS MATCHES "^([0-9]*[.]?[0-9]+),([0-9]*[.]?[0-9]+)$" AND CMAKE_MATCH_1 GREATER 0 AND CMAKE_MATCH_2 GREATER 0)
  add_compile_definitions(SHIFTLESS_COST_OF_FAMILY=${CMAKE_MATCH_1} SHIFTLESS_COST_OF_DOUBLE=${CMAKE_MATCH_2})
elseif(NOT SHIFTLESS_COSTS STREQUAL "")
  message(FATAL_ERROR "SHIFTLESS_COSTS is '${SHIFTLESS_COSTS}', but must be two positive numbers, as in 1,2.5.")
endif()

# Reading these would else take a fifth of the library's time to compile.
function(shiftless_precompile target)
  if(SHIFTLESS_UNITY AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT "CUDA" IN_LIST Kokkos_DEVICES)
    target_precompile_headers(${target} PRIVATE "${PROJECT_SOURCE_DIR}/src/pairs/pair_jobs.hpp")
  endif()
endfunction()

function(shiftless_add_objects name)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${ARGN})
  shiftless_library_options(${name})
endfunction()

shiftless_add_objects(shiftless_host ${host_sources})
if(shiftless_levels)
  shiftless_add_objects(shiftless_baseline ${shaped_sources} ${paper_sources} ${host_sources})
  foreach(level IN LISTS shiftless_levels)
    shiftless_add_objects(shiftless_objects_${level} ${shaped_sources} ${paper_sources} ${host_sources})
    target_compile_options(shiftless_objects_${level} PRIVATE -march=${level})
  endforeach()
  # Kokkos stays out of it, so that a program has one.
  add_library(shiftless SHARED)
  target_include_directories(shiftless PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
  target_compile_features(shiftless PUBLIC cxx_std_17)
  target_link_libraries(shiftless PRIVATE LAPACK::LAPACK INTERFACE Kokkos::kokkos $<TARGET_NAME_IF_EXISTS:Kokkos::kokkoskernels>)
else()
  add_library(shiftless ${shaped_sources} ${paper_sources} $<TARGET_OBJECTS:shiftless_host>)
  shiftless_library_options(shiftless)
  shiftless_precompile(shiftless)
endif()
add_library(shiftless::shiftless ALIAS shiftless)
set_target_properties(shiftless PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(shiftless_levels)
  shiftless_add_levels(shiftless DESTINATION "${CMAKE_INSTALL_LIBDIR}" PARTS LAPACK::LAPACK)
endif()

if(SHIFTLESS_TESTS)
  add_library(shiftless_gpu_shape STATIC EXCLUDE_FROM_ALL ${shaped_sources} ${paper_sources} $<TARGET_OBJECTS:shiftless_host>)
  shiftless_library_options(shiftless_gpu_shape)
  shiftless_precompile(shiftless_gpu_shape)
  target_compile_definitions(shiftless_gpu_shape PRIVATE SHIFTLESS_GPU_SHAPE_ON_HOST)
endif()

if(SHIFTLESS_MPI)
  add_subdirectory(distributed)
endif()
add_subdirectory(host)
add_subdirectory(io)
add_subdirectory(samples)
if(SHIFTLESS_CLI OR SHIFTLESS_PYTHON)
  add_subdirectory(cli)
endif()
add_subdirectory(bindings)
