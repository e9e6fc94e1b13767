#include <cstdlib>
#include <stdexcept>

#include "cli/world.hpp"

namespace shiftless::cli {
namespace {

std::string mpi_flag_in(const std::vector<std::string>& arguments) {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].rfind("--mpi=", 0) == 0) return arguments[i].substr(6);
    if (arguments[i] == "--mpi" && i + 1 < arguments.size()) return arguments[i + 1];
  }
  return "";
}

enum class Launch { alone, perhaps_with_others, with_others };

/// Slurm's own variables say only that there are several tasks, as there are in any task farm.
Launch how_launched() {
  const auto by_count = [](const char* count) {
    return std::strtol(count, nullptr, 10) > 1 ? Launch::with_others : Launch::alone;
  };
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* count = std::getenv(name)) return by_count(count);
  }
  if (std::getenv("PMIX_RANK") == nullptr && std::getenv("PALS_RANKID") == nullptr)
    return Launch::alone;
  const char* count = std::getenv("SLURM_STEP_NUM_TASKS");
  return count == nullptr ? Launch::perhaps_with_others : by_count(count);
}

}  // namespace

std::unique_ptr<World> join_world(const std::vector<std::string>& arguments) {
  const std::string flag = mpi_flag_in(arguments);
  const Launch launch = flag == "on"   ? Launch::with_others
                        : flag.empty() ? how_launched()
                                       : Launch::alone;
#ifdef SHIFTLESS_HAS_MPI
  if (launch != Launch::alone) return join_launched_processes(arguments);
#else
  if (launch == Launch::with_others)
    throw std::invalid_argument("this build has no MPI; run one process, or each with --mpi off");
#endif
  return std::make_unique<World>();
}

}  // namespace shiftless::cli
