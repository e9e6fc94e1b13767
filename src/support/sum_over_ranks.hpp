#pragma once

#include <cstring>

#include "support/buffer.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// In place, entry by entry.
template <class Exec, class Real>
void sum_over_ranks(const Exec& exec, const Ranks& ranks, Span<Real> values) {
  if (ranks.size() == 1) return;
  std::vector<Real> on_host = download<Real>(exec, values);
  ranks.combine(on_host, Ranks::Operation::sum);
  copy_from_host(exec, on_host.data(), values);
}

/// For a type that is made of doubles, and has a member `join`. All ranks get the same bits.
template <class T>
T joined_over_ranks(const Ranks& ranks, const T& own) {
  if (ranks.size() == 1) return own;
  constexpr std::size_t length = sizeof(T) / sizeof(double);
  std::vector<double> of_each(length * ranks.size());
  std::memcpy(&of_each[length * ranks.rank()], &own, sizeof own);
  ranks.combine(of_each, Ranks::Operation::sum);
  T all{};
  for (std::size_t first = 0; first < of_each.size(); first += length) {
    T part;
    std::memcpy(static_cast<void*>(&part), &of_each[first], sizeof part);
    all.join(part);
  }
  return all;
}

}  // namespace shiftless::detail
