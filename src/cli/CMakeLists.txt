shiftless_require(CLI11 libcli11-dev)
shiftless_require(nlohmann_json nlohmann-json3-dev)
find_package(Threads REQUIRED)

# All but the choice of processes, which the Python package makes without MPI.
add_library(shiftless_commands OBJECT EXCLUDE_FROM_ALL
            check.cpp command.cpp compute.cpp eval.cpp flags.cpp generate.cpp input.cpp output.cpp summary.cpp)
target_link_libraries(shiftless_commands PUBLIC shiftless_host_plan shiftless_io shiftless_samples Threads::Threads
                                         PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
shiftless_build_facts(shiftless_commands "version=${PROJECT_VERSION}")
shiftless_compile_options(shiftless_commands)
set_target_properties(shiftless_commands PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_MODE GROUP)
set_source_files_properties(check.cpp compute.cpp eval.cpp flags.cpp generate.cpp input.cpp output.cpp PROPERTIES UNITY_GROUP steps)
shiftless_compile_quickly(command.cpp summary.cpp)

if(NOT SHIFTLESS_CLI)
  return()
endif()
add_executable(shiftless_cli before_libraries.cpp launcher.cpp main.cpp)
target_link_libraries(shiftless_cli PRIVATE shiftless_commands)
shiftless_compile_options(shiftless_cli)
set_target_properties(shiftless_cli PROPERTIES OUTPUT_NAME shiftless)

if(SHIFTLESS_MPI)
  target_sources(shiftless_cli PRIVATE world_mpi.cpp)
  target_link_libraries(shiftless_cli PRIVATE shiftless_mpi_plan)
  target_compile_definitions(shiftless_cli PRIVATE SHIFTLESS_HAS_MPI)
endif()
