cmake_minimum_required(VERSION 3.21)
project(shiftless VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "The shift-free fast multipole method on Kokkos")

option(SHIFTLESS_NATIVE "Compile for this machine's CPU" ON)
option(SHIFTLESS_CLI "Build the command line" ${PROJECT_IS_TOP_LEVEL})
option(SHIFTLESS_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(SHIFTLESS_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SHIFTLESS_UNITY "Compile small sources together, which is faster" ON)
option(SHIFTLESS_WERROR "Treat compiler warnings as errors" OFF)
option(SHIFTLESS_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  # The hot loops are vectorised by hand; -O3 would only make the rest slower to compile.
  string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/CompileOptions.cmake)
shiftless_require(LAPACK libopenblas-openmp-dev)
include(cmake/ProvideKokkos.cmake)

add_subdirectory(src)
if(SHIFTLESS_BENCHMARKS)
  add_subdirectory(perf)
endif()
