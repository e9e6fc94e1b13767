// One rank's part of a sum that several share.
#pragma once

#include "passes/aggregate.hpp"

namespace shiftless::detail {

/// For each column of strengths.
using ImportedMoments = std::vector<std::vector<GivenMoments>>;

/// The sources on other ranks that reach this one as moments.
template <class Exec>
class Halo {
 public:
  virtual ~Halo() = default;
  [[nodiscard]] virtual Imports imports() const = 0;
  /// The level of the first frames, the same on all ranks.
  [[nodiscard]] virtual int top() const = 0;
  /// Of the given strengths, if there is nothing to derive.
  virtual void start_exchange(const FarOperators<Exec>& operators, const Derive<Exec>& derive,
                              Timings& seconds) = 0;
  virtual ImportedMoments finish_exchange(Timings& seconds) = 0;
};

template <class Exec>
struct RankPoints {
  /// Absent targets are the sources.
  ArrayRef sources, targets;
  /// This rank's own sources come first; the rest are images in a cell, or copies from other
  /// ranks.
  Index own_sources = 0;
  bool targets_are_own_sources = false;
  Halo<Exec>* halo = nullptr;
};

}  // namespace shiftless::detail
