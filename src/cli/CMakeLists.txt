shiftless_require(CLI11 libcli11-dev)
shiftless_require(nlohmann_json nlohmann-json3-dev)
find_package(Threads REQUIRED)

# The parts without Kokkos, which no GPU compiler needs to see.
add_library(shiftless_cli_host OBJECT check.cpp eval.cpp generate.cpp main.cpp problem.cpp summary.cpp)
target_include_directories(shiftless_cli_host PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(shiftless_cli_host PUBLIC shiftless_io shiftless_samples Threads::Threads
                                         PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(shiftless_cli_host PRIVATE SHIFTLESS_VERSION="${PROJECT_VERSION}")
shiftless_compile_options(shiftless_cli_host)
shiftless_compile_quickly(main.cpp problem.cpp summary.cpp)

add_executable(shiftless_cli compute.cpp)
target_link_libraries(shiftless_cli PRIVATE shiftless_cli_host shiftless)
shiftless_compile_options(shiftless_cli)
set_target_properties(shiftless_cli PROPERTIES OUTPUT_NAME shiftless)
