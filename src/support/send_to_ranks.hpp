#pragma once

#include <cstdint>
#include <numeric>

#include "support/ranks.hpp"

namespace shiftless::detail {

/// Sends so many of the items to each rank in turn, and returns those that come.
template <class T>
std::vector<T> exchanged(const Ranks& ranks, const std::vector<T>& items,
                         const std::vector<std::int64_t>& sent,
                         const std::vector<std::int64_t>& received) {
  std::vector<T> coming(std::accumulate(received.begin(), received.end(), std::int64_t{0}));
  ranks.start_exchange(items.data(), sent, coming.data(), received, sizeof(T));
  ranks.wait();
  return coming;
}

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
