// The waves of a split kernel, one by one, for a cell that is too small to repay a mesh.
#pragma once

#include <vector>

#include "geometry/lattice.hpp"
#include "mesh/split.hpp"

namespace shiftless::detail {

/// Waves that are one step apart, so that one product turns each phase into the next. Each stands
/// for its opposite too. Lengths are in ranges.
struct WaveRun {
  static constexpr int most = 8;

  double first[3]{};
  int count = 0;
  /// As a `Wave` has them.
  double weights[most]{}, slopes[most]{};
};

struct WaveList {
  /// They include the constant wave. Open space has none.
  std::vector<WaveRun> runs;
  std::array<double, 3> step{};
  /// Along each periodic axis, for a unit net charge, beyond what the constant wave gives.
  double virial_of_net_charge = 0;
};

/// About how many there are; infinite if too many for a list.
double count_waves(const Lattice& lattice, const Split& split);
WaveList list_waves(const Lattice& lattice, const Split& split);

}  // namespace shiftless::detail
