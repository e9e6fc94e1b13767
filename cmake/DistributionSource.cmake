# Unpacks Kokkos and KokkosKernels from the distribution's `trilinos` source package.
# apt runs on private lists, so this needs no root and leaves the system's set-up alone.

function(shiftless_no_kokkos reason)
  message(FATAL_ERROR
    "Kokkos was not found, and could not be built: ${reason}\n"
    "Install Kokkos 3.4 or later in one of these ways, and pass its prefix in -DCMAKE_PREFIX_PATH:\n"
    "  your system's package, such as libkokkos-dev or kokkos-devel, or a cluster's module\n"
    "  spack install kokkos-kernels +openmp +blas\n"
    "  conda install -c conda-forge kokkos")
endfunction()

# Runs one step; its output is shown only if it fails.
function(shiftless_run_step what directory)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${directory}"
                  RESULT_VARIABLE status OUTPUT_VARIABLE log ERROR_VARIABLE log)
  if(NOT status EQUAL 0)
    shiftless_no_kokkos("${what} failed.\n${log}")
  endif()
endfunction()

function(shiftless_write_source_lists directory)
  file(GLOB lists /etc/apt/sources.list /etc/apt/sources.list.d/*.list
                  /etc/apt/sources.list.d/*.sources)
  foreach(list IN LISTS lists)
    file(READ "${list}" text)
    string(REGEX REPLACE "\n[ \t]*deb-src[^\n]*" "" text "\n${text}")
    string(REGEX REPLACE "\n[ \t]*deb([ \t])" "\ndeb-src\\1" text "${text}")
    string(REGEX REPLACE "\nTypes:[^\n]*" "\nTypes: deb-src" text "${text}")
    # Only the distribution's own archive has the package; leave other vendors alone.
    if(list STREQUAL "/etc/apt/sources.list" OR text MATCHES "(debian|ubuntu)-archive-keyring"
       OR list MATCHES "/(debian|ubuntu)[^/]*$")
      get_filename_component(name "${list}" NAME)
      file(WRITE "${directory}/${name}" "${text}")
    endif()
  endforeach()
endfunction()

function(shiftless_unpack_kokkos destination)
  if(EXISTS "${destination}")
    return()
  endif()
  find_program(SHIFTLESS_APT_GET apt-get)
  if(NOT SHIFTLESS_APT_GET)
    shiftless_no_kokkos("there is no apt-get to fetch their source package.")
  endif()
  message(STATUS "Fetching the trilinos source package, which holds Kokkos and KokkosKernels")
  set(work "${destination}.partial")
  file(REMOVE_RECURSE "${work}")
  file(MAKE_DIRECTORY "${work}/lists/partial" "${work}/cache" "${work}/parts" "${work}/unpacked")
  shiftless_write_source_lists("${work}/parts")
  set(apt "${SHIFTLESS_APT_GET}" -o Dir::Etc::sourcelist=/dev/null
          -o "Dir::Etc::sourceparts=${work}/parts" -o "Dir::State::lists=${work}/lists"
          -o "Dir::Cache=${work}/cache" -o Acquire::Retries=3)
  # An archive that fails to update matters only if the download then fails too.
  execute_process(COMMAND ${apt} update OUTPUT_QUIET ERROR_QUIET)
  shiftless_run_step("`apt-get source trilinos`" "${work}" ${apt} source --download-only trilinos)
  file(GLOB archive "${work}/trilinos_*.orig.tar.*")
  shiftless_run_step("unpacking" "${work}/unpacked" tar xf ${archive} --strip-components=2
                     --wildcards "*/packages/kokkos/*" "*/packages/kokkos-kernels/*")
  # Current CUDA no longer knows the wrapper's default architecture.
  shiftless_run_step("adjusting nvcc_wrapper" "${work}/unpacked"
                     sed -i "s/^default_arch=\"sm_35\"/default_arch=\"sm_80\"/" kokkos/bin/nvcc_wrapper)
  file(RENAME "${work}/unpacked" "${destination}")
  file(REMOVE_RECURSE "${work}")
endfunction()

# The headers of Kokkos 3 count on includes that GCC 13's library no longer makes. Every one of them
# reads this file, also when it is installed.
function(shiftless_mend_kokkos source)
  set(header "${source}/kokkos/cmake/KokkosCore_config.h.in")
  file(STRINGS "${header}" done REGEX "<cstdint>")
  if(NOT done)
    file(APPEND "${header}" "\n#ifdef __cplusplus\n#include <cstdint>\n#endif\n")
    set(header "${source}/kokkos/core/src/impl/Kokkos_Error.hpp")
    file(READ "${header}" text)
    file(WRITE "${header}" "#include <cstdint>\n${text}")
  endif()
endfunction()
