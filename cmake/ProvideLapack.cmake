# Provides LAPACK::LAPACK, with integers of 32 bits.

shiftless_require(LAPACK libopenblas-openmp-dev)

if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  include(CheckCXXSourceRuns)
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_LIBRARIES LAPACK::LAPACK)
  set(CMAKE_REQUIRED_QUIET ON)
  # Wide integers overwrite the neighbours of the three that hold the version.
  string(MD5 key "${LAPACK_LIBRARIES}")
  check_cxx_source_runs([[
    extern "C" void ilaver_(int*, int*, int*);
    int main() { int v[6] = {-1, -1, -1, -1, -1, -1}; ilaver_(v, v + 2, v + 4); return v[1] == -1; }]]
    SHIFTLESS_LAPACK_IS_WIDE_${key})
  cmake_pop_check_state()
endif()
if(SHIFTLESS_LAPACK_IS_WIDE_${key} OR BLA_SIZEOF_INTEGER EQUAL 8)
  message(FATAL_ERROR "This LAPACK has 64-bit integers: ${LAPACK_LIBRARIES}\n"
                      "Shiftless needs the 32-bit build (LP64). Pass -DBLA_SIZEOF_INTEGER=4, or name it in LAPACK_LIBRARIES.")
endif()
