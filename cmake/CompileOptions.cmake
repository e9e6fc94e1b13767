# The flags of the project's own targets. All are private, so none reaches a consumer.

include(CheckCXXCompilerFlag)
if(SHIFTLESS_NATIVE AND NOT CMAKE_CROSSCOMPILING)
  check_cxx_compiler_flag(-march=native SHIFTLESS_HAS_MARCH_NATIVE)
endif()

function(shiftless_compile_options target)
  # An embedding project without a build type still wants fast kernels. The exact sums and the
  # checks for NaN do not survive its -ffast-math.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O2> -fno-fast-math -fno-math-errno -ffp-contract=fast
                         -Wall -Wextra -Wno-unknown-pragmas)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE -ftree-vectorize -fvect-cost-model=dynamic -fpeel-loops -funswitch-loops)
  endif()
  if(SHIFTLESS_NATIVE AND SHIFTLESS_HAS_MARCH_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
  if("CUDA" IN_LIST Kokkos_DEVICES)
    # Calling a host function from device code is otherwise a mere warning. ptxas reports registers.
    set(uses_kokkos "$<IN_LIST:KOKKOS_DEPENDENCE,$<TARGET_PROPERTY:COMPILE_DEFINITIONS>>")
    target_compile_options(${target} PRIVATE
      "$<${uses_kokkos}:SHELL:-Xcudafe --diag_error=20011 -Xcudafe --diag_error=20013 -Xcudafe --diag_error=20014 -Xcudafe --diag_error=20015>"
      "$<$<AND:${uses_kokkos},$<BOOL:${SHIFTLESS_PTXAS_REPORT}>>:-Xptxas=-v>")
  endif()
  if(SHIFTLESS_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(SHIFTLESS_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# For sources whose speed does not matter, and whose templates are slow to optimise.
function(shiftless_compile_quickly)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS -O0)
endfunction()

macro(shiftless_require package debian_package)
  find_package(${package} QUIET)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "${package} was not found. On Debian, install ${debian_package}. "
                        "(scripts/setup installs all that is needed.)")
  endif()
endmacro()
