// The sources that the caller has chosen as targets, and the row of the results that each gets.
#pragma once

#include <optional>

#include "shiftless/detail/solver/given_indices.hpp"
#include "support/buffer.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

template <class Exec>
class ActiveSet {
 public:
  ActiveSet(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// Given this rank's count of sources, if it has any yet. A refusal leaves the last set in place.
  /// Collective.
  void set(const GivenIndices& given, std::optional<Index> sources);

  /// Else all sources are targets.
  [[nodiscard]] bool is_given() const { return is_given_; }
  [[nodiscard]] Index size() const { return static_cast<Index>(indices_.size()); }
  [[nodiscard]] bool is_empty_on_all_ranks() const { return is_given_ && total_ == 0; }

  /// Of the sources of all ranks, the share that the next sum will likely have as targets: that of
  /// a set that is still unused, or else the mean of the latest sums.
  [[nodiscard]] double expected_share(double sources) const {
    return is_unused_ ? share_of(sources) : mean_share_;
  }
  void note_sum(double sources) {
    constexpr int remembered = 8;
    sums_ = lesser(sums_ + 1, remembered);
    mean_share_ += (share_of(sources) - mean_share_) / sums_;
    is_unused_ = false;
  }

  /// For each source: its row, or -1. Refuses an index that is out of range.
  Span<const double> rows_of_sources(Index sources);
  /// After that: the same for some sources.
  Span<const int> rows_of(Span<const int> sources);

 private:
  [[nodiscard]] double share_of(double sources) const {
    return is_given_ && total_ < sources ? total_ / sources : 1;
  }

  Exec exec_;
  const Ranks& ranks_;
  bool is_given_ = false, is_unused_ = false;
  double total_ = 0, mean_share_ = 1;
  int sums_ = 0;
  std::vector<Index> indices_;
  Buffer<Exec, Index> on_device_{"shiftless::active::indices"};
  Buffer<Exec, double> rows_of_sources_{"shiftless::active::rows_of_sources"};
  Buffer<Exec, int> rows_{"shiftless::active::rows"};
};

}  // namespace shiftless::detail
