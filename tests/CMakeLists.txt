shiftless_require(Catch2 catch2)

add_library(test_runner OBJECT support/main.cpp)
target_include_directories(test_runner PUBLIC .)
target_link_libraries(test_runner PUBLIC Catch2::Catch2)
shiftless_compile_quickly(support/main.cpp)

# The public headers do not depend on the launch shape, so these objects serve both libraries.
add_library(library_tests OBJECT support/problem.cpp support/ewald.cpp accuracy.cpp bilinear_forms.cpp degenerate.cpp
            embedding.cpp errors.cpp kernels.cpp pack.cpp periodic.cpp properties.cpp sources.cpp views.cpp)
target_include_directories(library_tests PUBLIC "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(library_tests PUBLIC test_runner shiftless_samples Kokkos::kokkos)
shiftless_compile_options(library_tests)
target_compile_options(library_tests PRIVATE -O1)
set_target_properties(library_tests PROPERTIES UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_BATCH_SIZE 7)

function(add_library_tests name library)
  add_executable(${name} custom_kernels.cpp)
  target_link_libraries(${name} PRIVATE library_tests test_runner ${library})
  shiftless_compile_options(${name})
  foreach(topic IN LISTS ARGN)
    add_test(NAME ${name}.${topic} COMMAND ${name} "[${topic}]")
  endforeach()
endfunction()

set(numerical accuracy custom degenerate kernels periodic properties sources)
add_library_tests(unit_tests shiftless ${numerical} bilinear embedding errors pack views)
