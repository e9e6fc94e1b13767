shiftless_require(Catch2 catch2)
shiftless_require(ZLIB zlib1g-dev)

add_library(test_runner OBJECT harness/main.cpp)
target_include_directories(test_runner PUBLIC . "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/include")
# Catch2 2 is found on the host even for another processor, where only its header is of use.
if(TARGET Catch2::Catch2WithMain AND (Catch2_VERSION_MAJOR GREATER 2 OR NOT CMAKE_CROSSCOMPILING))
  target_link_libraries(test_runner PUBLIC Catch2::Catch2WithMain)
else()
  target_link_libraries(test_runner PUBLIC Catch2::Catch2)
  target_compile_definitions(test_runner PRIVATE CATCH_CONFIG_MAIN)
endif()
target_compile_definitions(test_runner PUBLIC CATCH_CONFIG_FAST_COMPILE)
shiftless_compile_quickly(harness/main.cpp cli/command_line.cpp io/readers.cpp)
shiftless_sanitize_quickly(operators/custom_kernels.cpp)

# The public headers do not depend on the launch shape, so these objects serve both libraries.
function(add_test_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PUBLIC test_runner shiftless_samples Kokkos::kokkos)
  shiftless_compile_options(${name})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# A GPU build has no SIMD packs, and the GPU's launch shape already.
if(NOT "CUDA" IN_LIST Kokkos_DEVICES AND NOT "HIP" IN_LIST Kokkos_DEVICES)
  set(for_cpu ON)
  set(cpu_sources support/pack.cpp)
endif()

add_test_objects(test_support harness/coupled.cpp harness/events.cpp harness/ewald.cpp harness/hard_draws.cpp harness/matter.cpp harness/molecules.cpp harness/problem.cpp)
if("CUDA" IN_LIST Kokkos_DEVICES)
  target_link_options(test_support INTERFACE -Wl,--wrap=cudaStreamSynchronize,--wrap=cudaDeviceSynchronize)
endif()
# The reference sums hold nothing of the library, and take long unless they are vectorised.
target_compile_options(test_support PRIVATE -O2 -fno-trapping-math $<$<BOOL:${SHIFTLESS_SANITIZE}>:-fno-sanitize=all>)
add_test_objects(library_tests batch/batch.cpp control/changing_layouts.cpp control/cores.cpp control/hard_layouts.cpp control/precision.cpp control/reused_plans.cpp control/self_check.cpp control/tolerances.cpp control/uneven_cells.cpp paper/bilinear_forms.cpp geometry/degenerate.cpp solver/embedding.cpp solver/errors.cpp operators/kernels.cpp
                 ${cpu_sources} mesh/cells.cpp mesh/coincident_images.cpp mesh/lattices.cpp mesh/open_axes.cpp mesh/spread_charges.cpp mesh/vacuum.cpp solver/active.cpp
                 passes/families.cpp passes/flows_and_waves.cpp passes/hessians.cpp passes/properties.cpp passes/sources.cpp passes/splines.cpp solver/exclusions.cpp solver/later_steps.cpp solver/moves.cpp solver/pairs_within.cpp solver/tight_pairs.cpp solver/views.cpp solver/virial.cpp solver/virial_shares.cpp support/gemm.cpp
                 support/radix_sort.cpp)
target_compile_options(library_tests PRIVATE -O0 ${shiftless_quick_sanitizing})

# These see the library's inside, and so serve only the one whose launch shape they have.
add_test_objects(component_tests control/cell_costs.cpp geometry/clusters.cpp geometry/compact_cell.cpp geometry/lists.cpp host/kernel_list.cpp mesh/spread.cpp pairs/walks.cpp
                 passes/each_pass.cpp support/fourier_line.cpp)
target_compile_options(component_tests PRIVATE -O0 ${shiftless_quick_sanitizing})

function(add_test_program name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "SOURCES;LINK")
  add_executable(${name} ${given_SOURCES})
  # The library under test comes first, so that it and no other provides the symbols.
  target_link_libraries(${name} PRIVATE ${given_LINK} test_runner shiftless_host_plan)
  shiftless_compile_options(${name})
endfunction()

# With one thread each, tests run side by side; those of the launch shapes need two.
function(add_topics program threads filter)
  foreach(topic IN LISTS ARGN)
    add_test(NAME ${program}.${topic} COMMAND ${test_launcher} $<TARGET_FILE:${program}> "[${topic}]${filter}")
    set_tests_properties(${program}.${topic} PROPERTIES PROCESSORS ${threads} ENVIRONMENT OMP_NUM_THREADS=${threads})
  endforeach()
endfunction()

add_test_program(unit_tests SOURCES operators/custom_kernels.cpp LINK shiftless component_tests library_tests test_support)
add_test_program(io_tests SOURCES io/readers.cpp LINK shiftless_io ZLIB::ZLIB)
add_topics(io_tests 1 "" io)
if(SHIFTLESS_SANITIZE)
  add_topics(unit_tests 2 "" small)
  return()
endif()
# The longest come first, so that none is left to run alone.
add_topics(unit_tests 1 "" periodic accuracy hard changing self_check moves uneven vacuum kernels sources degenerate virial exclusions custom
           hessian stokes helmholtz spline gaussian active batch)
add_topics(unit_tests 2 "" bilinear components embedding errors properties views)

if(for_cpu)
  add_topics(unit_tests 1 "" pack)
  # As a user's program would be: the flag reaches our headers, and the link flushes tiny numbers.
  add_executable(fast_math_tests passes/fast_math.cpp support/pack.cpp)
  target_link_libraries(fast_math_tests PRIVATE shiftless test_support test_runner shiftless_host_plan)
  shiftless_compile_options(fast_math_tests)
  target_compile_options(fast_math_tests PRIVATE -ffast-math)
  target_link_options(fast_math_tests PRIVATE -ffast-math)
  add_topics(fast_math_tests 1 "" fast_math pack)
  add_test_program(gpu_shape_tests LINK shiftless_gpu_shape library_tests test_support)
  add_topics(gpu_shape_tests 2 "~[slow]" accuracy degenerate periodic properties sources)
  add_topics(gpu_shape_tests 2 "[small]" exclusions kernels self_check virial hessian stokes helmholtz spline batch moves)
endif()

if(SHIFTLESS_MPI)
  # Open MPI needs these to share cores, to run in a container, and to stay on shared memory.
  set(mpi_launcher "${CMAKE_COMMAND}" -E env OMP_NUM_THREADS=1 OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
               OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
               OMPI_MCA_btl_vader_single_copy_mechanism=none "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG})
  add_test_program(distributed_tests SOURCES distributed/coupled.cpp distributed/failures.cpp distributed/molecules.cpp distributed/open_steps.cpp distributed/ranks.cpp
                   distributed/regions.cpp distributed/sharing.cpp distributed/spread_charges.cpp LINK shiftless_mpi test_support)
  target_compile_options(distributed_tests PRIVATE -O0)
  set_target_properties(distributed_tests PROPERTIES UNITY_BUILD ${SHIFTLESS_UNITY})
  foreach(ranks 1 2 3 4)
    add_test(NAME distributed.${ranks} COMMAND ${mpi_launcher} ${ranks} ${test_launcher} $<TARGET_FILE:distributed_tests> "[distributed]")
    set_tests_properties(distributed.${ranks} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600)
  endforeach()
  foreach(ranks 7 16)
    add_test(NAME distributed.${ranks} COMMAND ${mpi_launcher} ${ranks} ${test_launcher} $<TARGET_FILE:distributed_tests> "[regions]")
    set_tests_properties(distributed.${ranks} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600)
  endforeach()
  add_test(NAME distributed.17 COMMAND ${mpi_launcher} 17 ${test_launcher} $<TARGET_FILE:distributed_tests> "[many]")
  set_tests_properties(distributed.17 PROPERTIES PROCESSORS 17 TIMEOUT 600)
  add_test(NAME distributed.huge COMMAND ${mpi_launcher} 2 ${test_launcher} $<TARGET_FILE:distributed_tests> "[huge]")
  set_tests_properties(distributed.huge PROPERTIES PROCESSORS 2 TIMEOUT 600)
endif()

if(TARGET shiftless_cli)
  shiftless_require(nlohmann_json nlohmann-json3-dev)
  target_sources(io_tests PRIVATE cli/command_line.cpp)
  target_link_libraries(io_tests PRIVATE nlohmann_json::nlohmann_json)
  add_dependencies(io_tests shiftless_cli)
  list(JOIN mpi_launcher " " launcher)
  list(JOIN test_launcher " " runner)
  shiftless_build_facts(io_tests "command=$<TARGET_FILE:shiftless_cli>" "launcher=${launcher}" "runner=${runner}")
  add_topics(io_tests 2 "" cli)
  if(SHIFTLESS_MPI)
    add_topics(io_tests 2 "" launcher)
  endif()
endif()

if(SHIFTLESS_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  set(pytest "${Python_EXECUTABLE}" -B -m pytest -q -p no:cacheprovider)
  if(TARGET shiftless_lammps AND SHIFTLESS_LMP)
    add_test(NAME lammps COMMAND ${pytest} "${CMAKE_CURRENT_SOURCE_DIR}/bindings/test_lammps.py" "${CMAKE_CURRENT_SOURCE_DIR}/bindings/test_lammps_inputs.py"
                                 "${CMAKE_CURRENT_SOURCE_DIR}/release/test_release_2_lammps.py")
    set_tests_properties(lammps PROPERTIES PROCESSORS 2 ENVIRONMENT
                         "LMP=${SHIFTLESS_LMP};LAMMPS_PLUGIN_PATH=$<TARGET_FILE_DIR:shiftless_lammps>;PYTHONPATH=${PROJECT_SOURCE_DIR}/perf;OMPI_MCA_btl=self,vader")
  endif()
  if(TARGET shiftless_cli)
    add_test(NAME release.command_line COMMAND ${pytest} "${CMAKE_CURRENT_SOURCE_DIR}/release/test_release_1_command_line.py"
                                               "${CMAKE_CURRENT_SOURCE_DIR}/release/test_release_2_command_line.py")
    add_test(NAME files COMMAND ${pytest} "${CMAKE_CURRENT_SOURCE_DIR}/cli")
    add_test(NAME manual COMMAND ${pytest} "${CMAKE_CURRENT_SOURCE_DIR}/consumer/test_manual.py")
    set_tests_properties(files manual release.command_line PROPERTIES
                         ENVIRONMENT "OMP_NUM_THREADS=1;PYTHONPATH=${PROJECT_BINARY_DIR}/python;SHIFTLESS_COMMAND=${runner} '$<TARGET_FILE:shiftless_cli>'")
  endif()
  if(SHIFTLESS_MPI)
    add_test(NAME python.ranks COMMAND ${mpi_launcher} 3 ${test_launcher} ${pytest} -x "${CMAKE_CURRENT_SOURCE_DIR}/bindings/test_ranks.py")
    set_tests_properties(python.ranks PROPERTIES PROCESSORS 3 TIMEOUT 300 ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  endif()
  add_test(NAME python COMMAND ${test_launcher} ${pytest} "${PROJECT_SOURCE_DIR}/python/tests" "--ignore=${PROJECT_SOURCE_DIR}/python/tests/pytorch"
                               "${CMAKE_CURRENT_SOURCE_DIR}/release/test_release_1_python.py"
                               "${CMAKE_CURRENT_SOURCE_DIR}/release/test_release_2_python.py")
  if(SHIFTLESS_PYTORCH)
    add_test(NAME pytorch COMMAND "${SHIFTLESS_PYTORCH}" -B -m pytest -q -p no:cacheprovider "${PROJECT_SOURCE_DIR}/python/tests/pytorch")
    set_tests_properties(pytorch PROPERTIES PROCESSORS 2 ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/perf")
  endif()
  if(NOT for_cpu)
    add_test(NAME python.device COMMAND ${test_launcher} ${pytest} "${PROJECT_SOURCE_DIR}/python/tests/test_dlpack.py")
    set_tests_properties(python.device PROPERTIES ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  endif()
  set_tests_properties(python PROPERTIES PROCESSORS 2 ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()

add_library(fuzz_readers OBJECT EXCLUDE_FROM_ALL io/fuzz.cpp)
target_link_libraries(fuzz_readers PRIVATE shiftless_io)

if(TARGET shiftless_cli AND TARGET shiftless_c)
  foreach(route package fetch)
    add_test(NAME consumer.${route}
             COMMAND "${CMAKE_COMMAND}" -DROUTE=${route} "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DBUILD=${PROJECT_BINARY_DIR}"
                     "-DGENERATOR=${CMAKE_GENERATOR}" "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DKokkos_DIR=${Kokkos_DIR}"
                     "-DKokkosKernels_DIR=${KokkosKernels_DIR}" "-DCMAKE_CPACK_COMMAND=${CMAKE_CPACK_COMMAND}"
                     "-DLAUNCHER=${test_launcher}" "-DMPI_LAUNCHER=${mpi_launcher}" "-DDEVICES=${Kokkos_DEVICES}"
                     -P "${CMAKE_CURRENT_SOURCE_DIR}/consumer/run.cmake")
  endforeach()
  set_tests_properties(consumer.package PROPERTIES PROCESSORS 2)
endif()
