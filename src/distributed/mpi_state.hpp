#pragma once

#include <mpi.h>

namespace shiftless::detail {

/// Else next to no call of MPI is allowed, not even to free something.
inline bool mpi_is_running() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

}  // namespace shiftless::detail
