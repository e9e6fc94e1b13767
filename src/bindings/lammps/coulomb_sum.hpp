// kspace_style shiftless TOLERANCE: what a coul/long pair style leaves of the Coulomb sum, or else
// all of it.
#pragma once

#include <kspace.h>

#include <functional>
#include <optional>

#include "bindings/lammps/charge_sites.hpp"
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
  void compute_group_group(int first_group, int second_group, int is_of_overlap) override;
  void qsum_qsq(int warns) override;

 private:
  struct Settings {
    double tolerance = 0;
    /// Zero for the whole sum.
    double sigma = 0;
    Precision precision = Precision::mixed;

    bool operator==(const Settings& other) const {
      return tolerance == other.tolerance && sigma == other.sigma && precision == other.precision;
    }
  };

  [[nodiscard]] bool is_whole() const { return wanted_.sigma == 0; }
  void make_plan();
  void log_settings() const;
  void check_computes();
  void set_points();
  void set_exclusions();
  void sum();
  void add_to_atoms();
  /// Makes an exception, which all ranks must throw, an error of LAMMPS.
  void guarded(const std::function<void()>& work);

  double tolerance_ = 0;
  bool insists_on_double_ = false, has_dipoles_ = false;
  /// For this run, and those that the plan has.
  Settings wanted_, planned_;
  std::array<double, 4> special_factors_{};
  bool is_first_sum_ = true;
  /// While a compute is tried: whether it has asked for the sum between two groups.
  std::optional<bool> was_asked_;
  detail::Communicator ranks_{world};
  host::HostPlan plan_;
  ChargeSites sites_;
  /// Absent until the first sum of a run.
  std::optional<SpecialPairs> special_pairs_;
  /// The tensors are the Hessian with dipoles, and else the shares of the virial.
  std::vector<double> potential_, gradient_, tensors_;
};

}  // namespace shiftless::lammps
