# The sources that depend on the launch shape are compiled a second time by the tests.
set(shaped_sources
    near/kernels/coulomb.cpp near/kernels/coulomb_2d.cpp near/kernels/log_2d.cpp
    near/kernels/softened.cpp near/kernels/yukawa.cpp
    far/far_field.cpp far/gemm.cpp far/operator_cache.cpp solver.cpp tree/tree.cpp)
set(host_sources
    basis/box_kernel.cpp basis/interactions.cpp basis/matrix.cpp basis/modes.cpp
    basis/shared_basis.cpp checks.cpp periodic/lattice_sum.cpp tree/root.cpp)
list(FILTER shaped_sources EXCLUDE REGEX "2d|soft|yuk") #DEV
list(TRANSFORM shaped_sources PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")

function(shiftless_library_options target)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                                       PRIVATE "${PROJECT_SOURCE_DIR}/src")
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_link_libraries(${target} PUBLIC Kokkos::kokkos PRIVATE Kokkos::kokkoskernels LAPACK::LAPACK)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  shiftless_compile_options(${target})
  shiftless_precompile(${target} <Kokkos_Core.hpp>)
endfunction()

add_library(shiftless_host OBJECT ${host_sources})
shiftless_library_options(shiftless_host)

add_library(shiftless ${shaped_sources} $<TARGET_OBJECTS:shiftless_host>)
add_library(shiftless::shiftless ALIAS shiftless)
shiftless_library_options(shiftless)
set_target_properties(shiftless PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

if(SHIFTLESS_TESTS)
  add_library(shiftless_gpu_shape STATIC EXCLUDE_FROM_ALL ${shaped_sources} $<TARGET_OBJECTS:shiftless_host>)
  shiftless_library_options(shiftless_gpu_shape)
  target_compile_definitions(shiftless_gpu_shape PRIVATE SHIFTLESS_GPU_SHAPE_ON_HOST)
endif()

add_subdirectory(samples)
