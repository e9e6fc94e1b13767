add_library(shiftless_mpi choose_copies.cpp communicator.cpp cut_curve.cpp distributed_solver.cpp essential_sources.cpp ghosts.cpp mail.cpp regions.cpp
                          roll_call.cpp route.cpp shared_tree.cpp work.cpp)
add_library(shiftless::mpi ALIAS shiftless_mpi)
shiftless_library_options(shiftless_mpi)
target_link_libraries(shiftless_mpi PUBLIC shiftless MPI::MPI_CXX)
set_target_properties(shiftless_mpi PROPERTIES EXPORT_NAME mpi UNITY_BUILD_MODE BATCH UNITY_BUILD_BATCH_SIZE 0)
