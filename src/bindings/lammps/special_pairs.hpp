// The pairs that special_bonds scales, by the indices of a plan.
#pragma once

#include <atom.h>

#include <array>
#include <vector>

#include "shiftless/detail/solver/given_exclusions.hpp"
#include "support/ranks.hpp"

namespace shiftless::lammps {

/// This rank's share of them.
struct SpecialPairs {
  std::vector<detail::Index> indices;
  std::vector<double> scales;

  bool operator==(const SpecialPairs& other) const {
    return indices == other.indices && scales == other.scales;
  }
  [[nodiscard]] detail::GivenExclusions as_exclusions() const;
};

/// Collective.
SpecialPairs list_special_pairs(const LAMMPS_NS::Atom& atoms, const std::array<double, 4>& factors,
                                const detail::Ranks& ranks);

}  // namespace shiftless::lammps
