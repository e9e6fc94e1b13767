#pragma once

#include "support/buffer.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// In place, entry by entry.
template <class Exec>
void sum_over_ranks(const Exec& exec, const Ranks& ranks, Span<double> values) {
  if (ranks.size() == 1) return;
  std::vector<double> on_host = download<double>(exec, values);
  ranks.sum_each(on_host);
  copy_from_host(exec, on_host.data(), values);
}

}  // namespace shiftless::detail
