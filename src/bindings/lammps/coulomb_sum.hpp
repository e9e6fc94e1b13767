// kspace_style shiftless TOLERANCE: the whole Coulomb sum, near pairs included.
#pragma once

#include <kspace.h>

#include <functional>
#include <optional>

#include "bindings/lammps/special_pairs.hpp"
#include "distributed/communicator.hpp"
#include "host/host_plan.hpp"

namespace shiftless::lammps {

class CoulombSum final : public LAMMPS_NS::KSpace {
 public:
  explicit CoulombSum(LAMMPS_NS::LAMMPS* lammps);

  void settings(int count, char** words) override;
  void init() override;
  void setup() override {}
  void compute(int energy_flags, int virial_flags) override;

 private:
  void sum();
  void add_results();
  /// Makes an exception, which all ranks must throw, an error of LAMMPS.
  void guarded(const std::function<void()>& work);

  double tolerance_ = 0;
  detail::Communicator ranks_{world};
  host::HostPlan plan_;
  /// Absent until the first sum of a run.
  std::optional<SpecialPairs> special_pairs_;
  std::vector<double> potential_, gradient_;
};

}  // namespace shiftless::lammps
