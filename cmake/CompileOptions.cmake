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
    # With wider moves, these versions fill the zeros at a constant's end with its other words.
    if(CMAKE_CXX_COMPILER_VERSION MATCHES "^12[.][0-2]" AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
      target_compile_options(${target} PRIVATE -mmove-max=128 -mstore-max=128)
    endif()
  endif()
  if(SHIFTLESS_NATIVE AND SHIFTLESS_HAS_MARCH_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
  target_compile_definitions(${target} PRIVATE SHIFTLESS_OWN_SOURCE $<$<BOOL:${SHIFTLESS_DEVICE_ONLY}>:SHIFTLESS_DEVICE_ONLY>)
  if(SHIFTLESS_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(SHIFTLESS_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# For sources whose speed does not matter, and whose templates are slow to optimise.
function(shiftless_compile_quickly)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS -O0)
endfunction()

# For the unrolled pair sums and the tests' own code, where these checks would triple the time to compile. Every access
# is still checked against the bounds of its array.
if(SHIFTLESS_SANITIZE)
  set(shiftless_quick_sanitizing -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr -fno-sanitize-address-use-after-scope)
endif()
function(shiftless_sanitize_quickly)
  if(SHIFTLESS_SANITIZE)
    set_source_files_properties(${ARGN} PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS "${shiftless_quick_sanitizing}")
  endif()
endfunction()

macro(shiftless_require package debian_package)
  find_package(${package} QUIET)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "${package} was not found. On Debian, install ${debian_package}.")
  endif()
endmacro()

# Gives a target the header TARGET_facts.hpp, with a string for each name=value. Quotes in a macro on
# the command line would not survive Kokkos's compiler launcher.
function(shiftless_build_facts target)
  list(TRANSFORM ARGN REPLACE "^([a-z_]+)=(.*)$" "inline constexpr const char* \\1 = \"\\2\"" OUTPUT_VARIABLE facts)
  list(JOIN facts "$<SEMICOLON>\n" facts)
  file(GENERATE OUTPUT ${target}_facts.hpp CONTENT "#pragma once\nnamespace shiftless::build {\n${facts};\n}\n")
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
endfunction()

# A shared library that has its own Kokkos must not lend it to a program that has another, nor be
# unloaded under the threads and exit handlers that it has left.
function(shiftless_export_only target pattern)
  if(APPLE)
    target_link_options(${target} PRIVATE "LINKER:-exported_symbol,_${pattern}")
  else()
    set(script "${CMAKE_CURRENT_BINARY_DIR}/${target}.exports")
    file(CONFIGURE OUTPUT "${script}" CONTENT "{ global: ${pattern}; local: *; };\n")
    target_link_options(${target} PRIVATE "LINKER:--version-script=${script}" LINKER:-z,nodelete)
  endif()
endfunction()
