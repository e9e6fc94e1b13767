// Making matrices that all ranks need, each on one thread of one rank.
#pragma once

#include "support/host_loop.hpp"
#include "support/matrix.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

class SharedLoop {
 public:
  using Matrices = std::vector<Matrix>;

  SharedLoop(ParallelLoop on_threads, const Ranks& ranks)
      : on_threads_(std::move(on_threads)), ranks_(ranks) {}

  /// The results of make(i) for 0 <= i < count, with the same bits on all ranks. Collective.
  std::vector<Matrices> matrices(int count, const std::function<Matrices(int)>& make) const;
  std::vector<Svd> decompositions(int count, const std::function<Svd(int)>& make) const;

  /// For what is quicker made than sent: each rank does all of it.
  void on_each_rank(int count, const std::function<void(int)>& body) const {
    on_threads_(count, body);
  }

 private:
  ParallelLoop on_threads_;
  const Ranks& ranks_;
};

}  // namespace shiftless::detail
