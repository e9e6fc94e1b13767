// The command line's use of the library, on plain vectors.
#pragma once

#include <memory>

#include "cli/problem.hpp"
#include "shiftless/report.hpp"

namespace shiftless::cli {

struct Solution {
  std::vector<double> potential;
  /// Target by target.
  std::vector<double> gradient;
  std::optional<double> energy;
  Report report;
};

/// Runs Kokkos for as long as it lives.
class Computer {
 public:
  Computer();
  ~Computer();

  [[nodiscard]] Solution solve(const Problem& problem, const Options& options) const;
  [[nodiscard]] Solution sum_directly(const Problem& problem) const;

  [[nodiscard]] std::string back_end() const;
  [[nodiscard]] int threads() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shiftless::cli
