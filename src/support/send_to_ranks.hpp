#pragma once

#include <cstdint>
#include <numeric>

#include "support/exchange.hpp"

namespace shiftless::detail {

/// The items are in the order of the ranks that get them, and become those that come. Returns how
/// many come from each rank. Collective.
template <class T>
std::vector<std::int64_t> send_in_order(const Ranks& ranks, std::vector<T>& items,
                                        const std::vector<std::int64_t>& counts) {
  if (ranks.size() == 1) return counts;
  std::vector<std::int64_t> coming = ranks.all_to_all(counts);
  items = exchanged(ranks, items, counts, coming);
  return coming;
}

/// The same for items in any order.
template <class T, class RankOf>
std::vector<std::int64_t> send_to_ranks(const Ranks& ranks, std::vector<T>& items,
                                        const RankOf& rank_of) {
  if (ranks.size() == 1) return {static_cast<std::int64_t>(items.size())};
  std::vector<std::int64_t> counts(ranks.size());
  for (const T& item : items) ++counts[rank_of(item)];
  std::vector<std::int64_t> next(counts.size());
  std::partial_sum(counts.begin(), counts.end() - 1, next.begin() + 1);
  std::vector<T> sorted(items.size());
  for (const T& item : items) sorted[next[rank_of(item)]++] = item;
  items = std::move(sorted);
  return send_in_order(ranks, items, counts);
}

}  // namespace shiftless::detail
