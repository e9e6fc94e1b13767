shiftless_require(CLI11 libcli11-dev)
shiftless_require(nlohmann_json nlohmann-json3-dev)
find_package(Threads REQUIRED)

add_executable(shiftless_cli check.cpp compute.cpp eval.cpp generate.cpp main.cpp problem.cpp summary.cpp)
target_link_libraries(shiftless_cli PRIVATE shiftless_host_plan shiftless_io shiftless_samples CLI11::CLI11
                                            nlohmann_json::nlohmann_json Threads::Threads)
shiftless_build_facts(shiftless_cli "version=${PROJECT_VERSION}")
shiftless_compile_options(shiftless_cli)
shiftless_compile_quickly(main.cpp problem.cpp summary.cpp)
set_target_properties(shiftless_cli PROPERTIES OUTPUT_NAME shiftless)

if(SHIFTLESS_MPI)
  target_sources(shiftless_cli PRIVATE world_mpi.cpp)
  target_link_libraries(shiftless_cli PRIVATE shiftless_mpi_plan)
  target_compile_definitions(shiftless_cli PRIVATE SHIFTLESS_HAS_MPI)
endif()
