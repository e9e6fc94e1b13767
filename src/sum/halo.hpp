// One rank's part of a sum that several share.
#pragma once

#include "passes/passes.hpp"

namespace shiftless::detail {

/// For each column of strengths.
using ImportedMoments = std::vector<std::vector<GivenMoments>>;

/// The sources on other ranks that reach this one as moments.
template <class Exec>
class Halo {
 public:
  virtual ~Halo() = default;
  /// The level of the first frames, the same on all ranks.
  [[nodiscard]] virtual int top() const = 0;
  /// Of the given strengths, if there is nothing to derive.
  virtual void start_exchange(const FarOperators<Exec>& operators, const Derive<Exec>& derive,
                              Timings& seconds) = 0;
  virtual ImportedMoments finish_exchange(Timings& seconds) = 0;
};

}  // namespace shiftless::detail
