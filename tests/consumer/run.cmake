# Sets up the outside project by one ROUTE: package or fetch. The first also builds and runs it, which for the second is
# left to scripts/sanitize, since it compiles the library again.
set(work "${BUILD}/consumer_${ROUTE}")
file(REMOVE_RECURSE "${work}")
file(MAKE_DIRECTORY "${work}")

function(run)
  execute_process(COMMAND ${ARGV} WORKING_DIRECTORY "${work}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

function(configure_consumer name languages)
  run("${CMAKE_COMMAND}" -S "${CMAKE_CURRENT_LIST_DIR}" -B ${name} -G "${GENERATOR}" -C "${languages}" ${ARGN})
endfunction()

function(build_consumer name)
  configure_consumer(${ARGV})
  cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
  run("${CMAKE_COMMAND}" --build ${name} --parallel ${jobs})
endfunction()

file(WRITE "${work}/cxx.cmake" "set(LANGUAGES CXX CACHE STRING \"\")
  set(CMAKE_CXX_COMPILER \"${COMPILER}\" CACHE STRING \"\")")
file(WRITE "${work}/others.cmake" "set(LANGUAGES C Fortran CACHE STRING \"\")
  set(DEVICES ${DEVICES} CACHE STRING \"\")")

if(ROUTE STREQUAL "package")
  run("${CMAKE_CPACK_COMMAND}" --config "${BUILD}/CPackConfig.cmake" -B archive)
  file(GLOB archive "${work}/archive/*.tar.gz")
  file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${work}/elsewhere")
  file(GLOB prefix "${work}/elsewhere/*")
  run(${LAUNCHER} "${prefix}/bin/shiftless" generate cube 20000 -o points.npy)
  run(${LAUNCHER} "${prefix}/bin/shiftless" eval points.npy --tol 1e-3 --check 100 -o fields.npy)
  list(LENGTH MPI_LAUNCHER with_mpi)
  build_consumer(cxx cxx.cmake "-DCMAKE_PREFIX_PATH=${prefix}" -DWITH_MPI=${with_mpi})
  build_consumer(others others.cmake "-DCMAKE_PREFIX_PATH=${prefix}" -DON_RANKS=${with_mpi})
  build_consumer(wide others.cmake "-DCMAKE_PREFIX_PATH=${prefix}" -DCMAKE_Fortran_FLAGS=-fdefault-integer-8)
  foreach(program cxx/from_cxx cxx/own_kokkos others/release/release_2_c others/release/release_2_fortran wide/from_fortran wide/release/release_2_fortran
                  others/by_name wide/by_name others/from_c others/from_fortran others/release/release_1_c others/release/release_1_fortran
                  cxx/release/release_1_cxx cxx/release/release_2_cxx)
    run(${LAUNCHER} ${program})
  endforeach()
  if(DEVICES MATCHES CUDA)
    run(${LAUNCHER} others/on_device)
  endif()
  if(with_mpi)
    run(${MPI_LAUNCHER} 2 ${LAUNCHER} cxx/release/release_1_mpi)
    run(${MPI_LAUNCHER} 2 ${LAUNCHER} cxx/release/release_2_mpi)
    run(${MPI_LAUNCHER} 3 ${LAUNCHER} others/on_ranks)
  endif()
else()
  # A repository of the files as they are now, committed or not.
  file(COPY "${SOURCE}/CMakeLists.txt" "${SOURCE}/cmake" "${SOURCE}/include" "${SOURCE}/src" DESTINATION "${work}/origin")
  run(git init -q -b main origin)
  run(git -C origin add .)
  run(git -C origin -c user.name=test -c user.email=test@example.invalid commit -q -m snapshot)
  configure_consumer(cxx cxx.cmake "-DREPOSITORY=file://${work}/origin" -DCMAKE_BUILD_TYPE=None
                     -DSHIFTLESS_MPI=OFF "-DKokkos_DIR=${Kokkos_DIR}" "-DKokkosKernels_DIR=${KokkosKernels_DIR}")
endif()

file(STRINGS "${work}/cxx/compile_commands.json" command REGEX "\"command\".*consumer/main.cpp")
if(NOT command OR command MATCHES "-march|-Wall|-Werror|-ffp-contract|-DSHIFTLESS| -O")
  message(FATAL_ERROR "Flags of ours leak into the consumer: ${command}")
endif()
