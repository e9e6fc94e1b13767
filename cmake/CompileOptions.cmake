# The flags of the project's own targets. All are private, so none reaches a consumer.

include(CheckCXXCompilerFlag)
if(SHIFTLESS_NATIVE AND NOT CMAKE_CROSSCOMPILING)
  check_cxx_compiler_flag(-march=native SHIFTLESS_HAS_MARCH_NATIVE)
endif()

function(shiftless_compile_options target)
  # An embedding project without a build type still wants fast kernels. The exact sums and the
  # checks for NaN do not survive its -ffast-math.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3> -fno-fast-math -fno-math-errno -ffp-contract=fast
                         -Wall -Wextra -Wno-unknown-pragmas)
  if(SHIFTLESS_NATIVE AND SHIFTLESS_HAS_MARCH_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
  if("CUDA" IN_LIST Kokkos_DEVICES)
    target_compile_options(${target} PRIVATE "SHELL:--Werror cross-execution-space-call")
  endif()
  if(SHIFTLESS_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(SHIFTLESS_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# Kokkos takes seconds to parse. The GPU compilers cannot precompile it.
function(shiftless_precompile target)
  if(NOT "CUDA" IN_LIST Kokkos_DEVICES AND NOT "HIP" IN_LIST Kokkos_DEVICES)
    target_precompile_headers(${target} PRIVATE ${ARGN})
  endif()
endfunction()
