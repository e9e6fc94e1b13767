# Provides Kokkos::kokkos and Kokkos::kokkoskernels: the enclosing project's, an installed pair,
# or a pair built from the distribution's source package into a cache that builds share.

set(SHIFTLESS_BUILD_KOKKOS "" CACHE STRING
    "Build Kokkos for this back end (OpenMP, Serial, CUDA, HIP) even if one is installed")
set(SHIFTLESS_KOKKOS_OPTIONS "" CACHE STRING "More CMake arguments for a Kokkos built here")
if(DEFINED ENV{XDG_CACHE_HOME})
  set(default_cache "$ENV{XDG_CACHE_HOME}/shiftless")
elseif(IS_DIRECTORY "$ENV{HOME}")
  set(default_cache "$ENV{HOME}/.cache/shiftless")
else()
  set(default_cache "${PROJECT_BINARY_DIR}/cache")
endif()
set(SHIFTLESS_CACHE_DIR "${default_cache}" CACHE PATH "Where a Kokkos built here is kept")

include("${CMAKE_CURRENT_LIST_DIR}/DistributionSource.cmake")

function(shiftless_build_package name prefix)
  message(STATUS "Building ${name} into ${prefix}")
  set(work "${prefix}.${name}")
  file(REMOVE_RECURSE "${work}")
  file(MAKE_DIRECTORY "${work}")
  cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
  shiftless_run_step("configuring ${name}" "${work}"
    "${CMAKE_COMMAND}" "${SHIFTLESS_CACHE_DIR}/source/${name}" -G "${CMAKE_GENERATOR}"
    "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}" -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_STANDARD=17
    -DCMAKE_CXX_EXTENSIONS=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DCMAKE_INSTALL_LIBDIR=lib
    "-DCMAKE_INSTALL_PREFIX=${prefix}" ${ARGN})
  shiftless_run_step("building ${name}" "${work}"
    "${CMAKE_COMMAND}" --build . --target install --parallel ${jobs})
  file(REMOVE_RECURSE "${work}")
endfunction()

# In Kokkos's own header, the macro reaches every program that uses this Kokkos, by any route.
function(shiftless_skip_half_type header)
  file(STRINGS "${header}" done REGEX KOKKOS_CUDA_HALF_HPP_)
  if(NOT done)
    file(APPEND "${header}" "\n#ifndef KOKKOS_CUDA_HALF_HPP_\n#define KOKKOS_CUDA_HALF_HPP_\n#endif\n")
  endif()
endfunction()

function(shiftless_build_kokkos back_end result)
  string(TOUPPER "${back_end}" upper)
  set(kokkos_options -DKokkos_ENABLE_${upper}=ON ${SHIFTLESS_KOKKOS_OPTIONS})
  set(kernels_options -DKokkosKernels_ADD_DEFAULT_ETI=OFF)
  if(upper STREQUAL "CUDA")
    list(APPEND kokkos_options -DKokkos_ENABLE_CUDA_LAMBDA=ON)
    list(APPEND kernels_options -DKokkosKernels_ENABLE_TPL_CUBLAS=OFF
                                -DKokkosKernels_ENABLE_TPL_CUSPARSE=OFF)
  elseif(NOT upper STREQUAL "HIP")
    list(APPEND kernels_options -DKokkosKernels_ENABLE_TPL_BLAS=ON -DCMAKE_UNITY_BUILD=ON
                                -DCMAKE_UNITY_BUILD_BATCH_SIZE=40)
  endif()
  string(MD5 key "${CMAKE_CXX_COMPILER} ${CMAKE_CXX_COMPILER_VERSION} ${kokkos_options} ${kernels_options}")
  string(SUBSTRING "${key}" 0 8 key)
  set(prefix "${SHIFTLESS_CACHE_DIR}/${back_end}-${key}")
  set(${result} "${prefix}" PARENT_SCOPE)

  file(LOCK "${SHIFTLESS_CACHE_DIR}" DIRECTORY GUARD FUNCTION)
  if(NOT EXISTS "${prefix}/complete")
    shiftless_unpack_kokkos("${SHIFTLESS_CACHE_DIR}/source")
    set(flags "-DCMAKE_CXX_FLAGS=${SHIFTLESS_CUDA_FLAGS}")
    shiftless_build_package(kokkos "${prefix}" "${flags}" ${kokkos_options})
    shiftless_build_package(kokkos-kernels "${prefix}" "${flags}" ${kernels_options}
                            "-DKokkos_DIR=${prefix}/lib/cmake/Kokkos")
    file(TOUCH "${prefix}/complete")
  endif()
  if(upper STREQUAL "CUDA")
    shiftless_skip_half_type("${prefix}/include/KokkosCore_config.h")
  endif()
endfunction()

if(TARGET Kokkos::kokkoskernels)
  return()
endif()

if(NOT SHIFTLESS_BUILD_KOKKOS)
  if(NOT TARGET Kokkos::kokkos)
    find_package(Kokkos QUIET)
  endif()
  if(TARGET Kokkos::kokkos)
    find_package(KokkosKernels QUIET)
    if(TARGET Kokkos::kokkoskernels)
      return()
    endif()
    message(FATAL_ERROR "Kokkos was found, but no KokkosKernels. Install one built on that Kokkos and "
                        "add it to CMAKE_PREFIX_PATH, or pass -DSHIFTLESS_BUILD_KOKKOS=OpenMP to build both.")
  endif()
  set(SHIFTLESS_BUILD_KOKKOS OpenMP CACHE STRING "" FORCE)
endif()

if(SHIFTLESS_BUILD_KOKKOS STREQUAL "CUDA")
  # Kokkos 3.4 predates CUDA 13: skip its half type, and restore a call that it makes.
  set(SHIFTLESS_CUDA_FLAGS "-DKOKKOS_CUDA_HALF_HPP_ -include ${CMAKE_CURRENT_LIST_DIR}/cuda13_prefetch.h")
endif()
shiftless_build_kokkos("${SHIFTLESS_BUILD_KOKKOS}" SHIFTLESS_KOKKOS_PREFIX)
set(Kokkos_DIR "${SHIFTLESS_KOKKOS_PREFIX}/lib/cmake/Kokkos" CACHE PATH "" FORCE)
set(KokkosKernels_DIR "${SHIFTLESS_KOKKOS_PREFIX}/lib/cmake/KokkosKernels" CACHE PATH "" FORCE)
find_package(Kokkos REQUIRED)
find_package(KokkosKernels REQUIRED)
