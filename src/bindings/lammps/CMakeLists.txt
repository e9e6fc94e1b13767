set(SHIFTLESS_LAMMPS_SIZES SMALLBIG CACHE STRING "The integer sizes that `lmp -h` names: SMALLBIG or BIGBIG")
if(NOT EXISTS "${SHIFTLESS_LAMMPS}/kspace.h")
  message(FATAL_ERROR "SHIFTLESS_LAMMPS is '${SHIFTLESS_LAMMPS}', but must be the folder of LAMMPS that has kspace.h.")
endif()
if(NOT SHIFTLESS_MPI)
  message(FATAL_ERROR "The LAMMPS plugin needs SHIFTLESS_MPI, with the MPI that LAMMPS was built with.")
endif()

# LAMMPS loads from LAMMPS_PLUGIN_PATH whatever ends in plugin.so.
add_library(shiftless_lammps MODULE charge_sites.cpp coulomb_sum.cpp pair_style.cpp plugin.cpp special_pairs.cpp unsupported.cpp)
target_include_directories(shiftless_lammps SYSTEM PRIVATE "${SHIFTLESS_LAMMPS}")
target_compile_definitions(shiftless_lammps PRIVATE LAMMPS_${SHIFTLESS_LAMMPS_SIZES})
target_link_libraries(shiftless_lammps PRIVATE shiftless_mpi_plan)
shiftless_compile_options(shiftless_lammps)
shiftless_export_only(shiftless_lammps lammpsplugin_init)
set_target_properties(shiftless_lammps PROPERTIES PREFIX "" OUTPUT_NAME shiftlessplugin UNITY_BUILD ${SHIFTLESS_UNITY}
                                                  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lammps")
install(TARGETS shiftless_lammps LIBRARY DESTINATION lib/lammps/plugins)
