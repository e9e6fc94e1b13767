# A relocatable package, and an archive of it.

include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/shiftless")

foreach(target shiftless shiftless_mpi shiftless_c)
  if(TARGET ${target})
    install(TARGETS ${target} EXPORT ${target} INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
    install(EXPORT ${target} FILE ${target}_targets.cmake NAMESPACE shiftless:: DESTINATION "${package_dir}")
  endif()
endforeach()
if(TARGET shiftless_cli)
  set_target_properties(shiftless_cli PROPERTIES INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
  install(TARGETS shiftless_cli)
endif()
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES src/bindings/shiftless.f90 DESTINATION "${package_dir}")
install(FILES LICENSE CITATION.cff README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# A Kokkos that was built here exists nowhere else, so it goes along.
if(SHIFTLESS_KOKKOS_PREFIX)
  install(DIRECTORY "${SHIFTLESS_KOKKOS_PREFIX}/" DESTINATION "${CMAKE_INSTALL_LIBDIR}/shiftless/kokkos" USE_SOURCE_PERMISSIONS)
  install(FILES "${SHIFTLESS_CACHE_DIR}/source/kokkos/LICENSE" DESTINATION "${CMAKE_INSTALL_LIBDIR}/shiftless/kokkos")
endif()

configure_file(cmake/shiftless-config.cmake.in shiftless-config.cmake @ONLY)
write_basic_package_version_file("${PROJECT_BINARY_DIR}/shiftless-config-version.cmake" COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/shiftless-config.cmake" "${PROJECT_BINARY_DIR}/shiftless-config-version.cmake" DESTINATION "${package_dir}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
  include(CPack)
endif()
