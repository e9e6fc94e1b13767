# Provides Kokkos::kokkos, and Kokkos::kokkoskernels if it can: the enclosing project's, installed
# ones, or a pair built from the distribution's source package into a cache that builds share.

set(SHIFTLESS_BUILD_KOKKOS "" CACHE STRING
    "Build Kokkos for this back end (OpenMP, Threads, Serial, CUDA, HIP) even if one is installed")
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
include("${CMAKE_CURRENT_LIST_DIR}/GpuArchitecture.cmake")

function(shiftless_refuse_back_end name)
  message(FATAL_ERROR "Shiftless has not been tried with Kokkos's ${name} back end, and has no kernels for it. "
                      "Use a Kokkos with OpenMP, Threads, Serial, CUDA or HIP only.")
endfunction()

function(shiftless_use_kokkos_kernels target)
  if(TARGET Kokkos::kokkoskernels)
    target_link_libraries(${target} PRIVATE Kokkos::kokkoskernels)
    target_compile_definitions(${target} PRIVATE SHIFTLESS_HAS_KOKKOS_KERNELS)
  endif()
endfunction()

function(shiftless_build_package name prefix)
  message(STATUS "Building ${name} into ${prefix}")
  foreach(variable CMAKE_TOOLCHAIN_FILE CMAKE_SYSTEM_NAME CMAKE_SYSTEM_PROCESSOR)
    if(CMAKE_CROSSCOMPILING AND ${variable})
      list(APPEND cross_options "-D${variable}=${${variable}}")
    endif()
  endforeach()
  set(work "${prefix}.${name}")
  file(REMOVE_RECURSE "${work}")
  file(MAKE_DIRECTORY "${work}")
  cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
  shiftless_run_step("configuring ${name}" "${work}"
    "${CMAKE_COMMAND}" "${SHIFTLESS_CACHE_DIR}/source/${name}" -G "${CMAKE_GENERATOR}"
    "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}" -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_STANDARD=${CMAKE_CXX_STANDARD} ${cross_options}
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
  if(NOT upper MATCHES "^(OPENMP|THREADS|PTHREAD|SERIAL|CUDA|HIP)$")
    shiftless_refuse_back_end(${back_end})
  endif()
  file(LOCK "${SHIFTLESS_CACHE_DIR}" DIRECTORY GUARD FUNCTION)
  shiftless_unpack_kokkos("${SHIFTLESS_CACHE_DIR}/source")
  file(STRINGS "${SHIFTLESS_CACHE_DIR}/source/kokkos/cmake/kokkos_enable_devices.cmake" old_name REGEX "OPTION.PTHREAD")
  if(upper STREQUAL "THREADS" AND old_name)
    set(upper PTHREAD)
  endif()
  set(kokkos_options -DKokkos_ENABLE_${upper}=ON ${SHIFTLESS_KOKKOS_OPTIONS})
  shiftless_choose_gpu("${SHIFTLESS_CACHE_DIR}/source/kokkos" kokkos_options)
  set(kernels_options -DKokkosKernels_ADD_DEFAULT_ETI=OFF)
  if(upper STREQUAL "CUDA")
    list(APPEND kokkos_options -DKokkos_ENABLE_CUDA_LAMBDA=ON)
    list(APPEND kernels_options -DKokkosKernels_ENABLE_TPL_CUBLAS=OFF
                                -DKokkosKernels_ENABLE_TPL_CUSPARSE=OFF)
  elseif(NOT upper STREQUAL "HIP")
    # Its search for a BLAS would find that of the build machine.
    set(with_blas ON)
    if(CMAKE_CROSSCOMPILING)
      set(with_blas OFF)
    endif()
    list(APPEND kernels_options -DKokkosKernels_ENABLE_TPL_BLAS=${with_blas} -DCMAKE_UNITY_BUILD=ON
                                -DCMAKE_UNITY_BUILD_BATCH_SIZE=40)
  endif()
  set(recipe "${CMAKE_CXX_COMPILER} ${CMAKE_CXX_COMPILER_VERSION} ${kokkos_options} ${kernels_options}")
  if(NOT CMAKE_CXX_STANDARD EQUAL 17)
    string(APPEND recipe " ${CMAKE_CXX_STANDARD}")
  endif()
  string(MD5 key "${recipe}")
  string(SUBSTRING "${key}" 0 8 key)
  set(prefix "${SHIFTLESS_CACHE_DIR}/${back_end}-${key}")
  set(${result} "${prefix}" PARENT_SCOPE)

  if(NOT EXISTS "${prefix}/complete")
    shiftless_mend_kokkos("${SHIFTLESS_CACHE_DIR}/source")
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

unset(shiftless_gpu_flag CACHE)
if(NOT TARGET Kokkos::kokkos AND NOT SHIFTLESS_BUILD_KOKKOS)
  find_package(Kokkos QUIET)
  if(NOT TARGET Kokkos::kokkos)
    set(SHIFTLESS_BUILD_KOKKOS OpenMP CACHE STRING "" FORCE)
  endif()
endif()

if(NOT TARGET Kokkos::kokkos)
  if(SHIFTLESS_BUILD_KOKKOS STREQUAL "CUDA")
    # Kokkos 3.4 predates CUDA 13: skip its half type, and restore a call that it makes.
    set(SHIFTLESS_CUDA_FLAGS "-DKOKKOS_CUDA_HALF_HPP_ -include ${CMAKE_CURRENT_LIST_DIR}/cuda13_prefetch.h")
  endif()
  shiftless_build_kokkos("${SHIFTLESS_BUILD_KOKKOS}" SHIFTLESS_KOKKOS_PREFIX)
  set(Kokkos_DIR "${SHIFTLESS_KOKKOS_PREFIX}/lib/cmake/Kokkos" CACHE PATH "" FORCE)
  set(KokkosKernels_DIR "${SHIFTLESS_KOKKOS_PREFIX}/lib/cmake/KokkosKernels" CACHE PATH "" FORCE)
  find_package(Kokkos REQUIRED)
endif()

shiftless_check_gpu()
if(shiftless_gpu_flag)
  add_compile_options(${shiftless_gpu_flag})
  add_link_options(${shiftless_gpu_flag})
endif()

foreach(back_end SYCL HPX OPENMPTARGET OPENACC NEXTSILICON)
  if(Kokkos_ENABLE_${back_end})
    shiftless_refuse_back_end(${back_end})
  endif()
endforeach()

# An installed KokkosKernels would bring its own Kokkos to one that the enclosing project compiles.
get_target_property(kokkos_is_installed Kokkos::kokkos IMPORTED)
if(NOT TARGET Kokkos::kokkoskernels AND kokkos_is_installed)
  find_package(KokkosKernels QUIET)
endif()
set(SHIFTLESS_HAS_KOKKOS_KERNELS ON)
if(NOT TARGET Kokkos::kokkoskernels)
  set(SHIFTLESS_HAS_KOKKOS_KERNELS OFF)
  message(NOTICE "Shiftless found no KokkosKernels. A CPU loses nothing by that; a GPU gets a plain GEMM in place of its vendor's.")
endif()
