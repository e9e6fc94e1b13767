// What `shiftless eval` is to compute for one frame.
#pragma once

#include <optional>
#include <vector>

#include "host/kernel_choice.hpp"
#include "shiftless/cell.hpp"

namespace shiftless::cli {

/// All but the arrays, which only the first process has.
struct Outline {
  host::KernelChoice kernel;
  Cell cell;
  bool has_targets = false, has_softening = false, with_hessian = false, is_one_of_many = false;

  [[nodiscard]] int dimension() const { return kernel.dimension; }
  [[nodiscard]] bool is_flow() const { return kernel.listed().quantity == detail::Quantity::flow; }
  /// Of each number: two for a complex kernel.
  [[nodiscard]] int parts() const {
    return kernel.listed().quantity == detail::Quantity::complex ? 2 : 1;
  }
  [[nodiscard]] int strength_width() const { return is_flow() ? 3 : parts(); }
  [[nodiscard]] bool has_energy() const { return !has_targets && strength_width() == 1; }
};

struct Problem : Outline {
  /// Point by point. The strengths are charges, or the forces of a flow.
  std::vector<double> sources{}, targets{}, strengths{}, softening{};

  [[nodiscard]] const std::vector<double>& target_points() const {
    return has_targets ? targets : sources;
  }
  [[nodiscard]] std::size_t source_count() const { return sources.size() / dimension(); }
  [[nodiscard]] std::size_t target_count() const { return target_points().size() / dimension(); }
};

}  // namespace shiftless::cli
