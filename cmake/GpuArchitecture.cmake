# Matches a Kokkos with the card, before anything is built: on another card it would abort at start.

set(SHIFTLESS_GPU_ARCH "" CACHE STRING "Names of Kokkos for the GPU, such as HOPPER90, from the best down")

function(shiftless_refuse_gpu cause)
  list(GET SHIFTLESS_GPU_ARCH 0 best)
  message(FATAL_ERROR "The GPU is a ${best}, but ${cause}. Install Kokkos 4 or 5 with -DKokkos_ARCH_${best}=ON, and pass "
                      "-DCMAKE_PREFIX_PATH=ITS_PREFIX in a new build folder; for Kokkos 5, also -DCMAKE_CXX_STANDARD=20.")
endfunction()

# Appends to a list of the options with which this source is built.
function(shiftless_choose_gpu source options)
  file(READ "${source}/cmake/kokkos_arch.cmake" known)
  foreach(name IN LISTS SHIFTLESS_GPU_ARCH)
    if(known MATCHES "[( ]${name}[ )]")
      set(${options} ${${options}} -DKokkos_ARCH_${name}=ON PARENT_SCOPE)
      return()
    endif()
  endforeach()
  if("VEGA90A" IN_LIST SHIFTLESS_GPU_ARCH)
    # Kokkos 3.4 lacks only the name of this card. Its code for the one before serves both.
    set(${options} ${${options}} -DKokkos_ARCH_VEGA908=ON -DCMAKE_CXX_FLAGS=--offload-arch=gfx90a PARENT_SCOPE)
    set(shiftless_gpu_flag --offload-arch=gfx90a CACHE INTERNAL "")
  elseif(SHIFTLESS_GPU_ARCH)
    shiftless_refuse_gpu("the distribution's Kokkos is too old for it")
  endif()
endfunction()

function(shiftless_check_gpu)
  foreach(name IN LISTS SHIFTLESS_GPU_ARCH)
    if(name IN_LIST Kokkos_ARCH)
      return()
    endif()
  endforeach()
  if(SHIFTLESS_GPU_ARCH AND NOT shiftless_gpu_flag)
    shiftless_refuse_gpu("the Kokkos in ${Kokkos_DIR} was built for '${Kokkos_ARCH}'")
  endif()
endfunction()
