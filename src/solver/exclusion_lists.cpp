#include "solver/exclusion_lists.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>
#include <tuple>

#include "support/errors.hpp"
#include "support/send_to_ranks.hpp"

namespace shiftless::detail {
namespace {

void check_each_pair(const std::vector<ExcludedPair>& pairs, std::optional<Index> points) {
  for (std::size_t row = 0; row < pairs.size(); ++row) {
    const auto& [first, second, scale] = pairs[row];
    for (const int column : {0, 1}) {
      const Index index = column == 0 ? first : second;
      if (index < 0) refuse("pairs(", row, ", ", column, ") is ", index, ", which is negative");
      if (points && index >= *points)
        refuse("pairs(", row, ", ", column, ") is ", index, ", but there are ", *points,
               " sources");
    }
    if (first == second) refuse("pairs(", row, ") has the source ", first, " twice");
    if (!std::isfinite(scale))
      refuse("scales(", row, ") is ", std::isnan(scale) ? "NaN" : "infinite");
  }
}

struct PairAtRow {
  Index low, high, rank, row;

  bool operator<(const PairAtRow& other) const {
    return std::tie(low, high, rank, row) < std::tie(other.low, other.high, other.rank, other.row);
  }
};

void refuse_repeats(std::vector<PairAtRow>& pairs, bool names_ranks) {
  if (!std::is_sorted(pairs.begin(), pairs.end())) std::sort(pairs.begin(), pairs.end());
  const auto name = [&](const PairAtRow& pair) {
    return text("pairs(", pair.row, ")", names_ranks ? text(" of rank ", pair.rank) : "");
  };
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    if (pairs[i].low == pairs[i - 1].low && pairs[i].high == pairs[i - 1].high) {
      refuse(name(pairs[i]), " repeats ", name(pairs[i - 1]), ": both are the sources ",
             pairs[i].low, " and ", pairs[i].high);
    }
  }
}

/// The numbers of each rank's particles.
class Numbering {
 public:
  explicit Numbering(const std::vector<double>& counts) {
    for (const double count : counts) starts_.push_back(starts_.back() + static_cast<Index>(count));
  }

  [[nodiscard]] Index start_of(int rank) const { return starts_[rank]; }
  [[nodiscard]] int rank_of(Index index) const {
    return static_cast<int>(std::upper_bound(starts_.begin() + 1, starts_.end(), index) -
                            starts_.begin()) -
           1;
  }

 private:
  std::vector<Index> starts_{0};
};

}  // namespace

void check_pairs(const Ranks& ranks, const std::vector<ExcludedPair>& pairs,
                 std::optional<Index> points) {
  std::vector<PairAtRow> numbered;
  check_each_pair(pairs, points);
  numbered.reserve(pairs.size());
  for (const auto& [first, second, scale] : pairs) {
    numbered.push_back({std::min(first, second), std::max(first, second), ranks.rank(),
                        static_cast<Index>(numbered.size())});
  }
  send_to_ranks(ranks, numbered, [&](const PairAtRow& pair) { return pair.low % ranks.size(); });
  ranks.together([&] { refuse_repeats(numbered, ranks.size() > 1); });
}

PartnerLists list_partners(const Ranks& ranks, const std::vector<ExcludedPair>& pairs,
                           const std::vector<double>& counts) {
  const Numbering numbering(counts);
  std::vector<ExcludedPair> halves;
  check_each_pair(pairs, numbering.start_of(ranks.size()));
  halves.reserve(2 * pairs.size());
  for (const auto& [first, second, scale] : pairs) {
    if (scale != 1) halves.insert(halves.end(), {{first, second, scale}, {second, first, scale}});
  }
  send_to_ranks(ranks, halves,
                [&](const ExcludedPair& half) { return numbering.rank_of(half.first); });

  const Index start = numbering.start_of(ranks.rank());
  const Index own = numbering.start_of(ranks.rank() + 1) - start;
  const auto is_own = [&](Index index) { return index >= start && index < start + own; };
  PartnerLists lists;
  std::vector<Index> borrowed;
  if (own + halves.size() >= INT_MAX)
    refuse<std::length_error>("a rank would hold ", halves.size(), " excluded partners");
  lists.starts.resize(own + 1);
  for (const ExcludedPair& half : halves) {
    ++lists.starts[half.first - start];
    if (!is_own(half.second)) borrowed.push_back(half.second);
  }
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  std::sort(borrowed.begin(), borrowed.end());
  borrowed.erase(std::unique(borrowed.begin(), borrowed.end()), borrowed.end());
  const auto borrowed_row = [&](Index index) {
    return own + (std::lower_bound(borrowed.begin(), borrowed.end(), index) - borrowed.begin());
  };
  lists.first_of_higher_ranks = static_cast<int>(borrowed_row(start));
  lists.rows.resize(halves.size());
  lists.scales.resize(halves.size());
  for (const auto& [first, second, scale] : halves) {
    const int entry = --lists.starts[first - start];
    lists.rows[entry] = static_cast<int>(is_own(second) ? second - start : borrowed_row(second));
    lists.scales[entry] = scale;
  }
  lists.labels.resize(own);
  std::iota(lists.labels.begin(), lists.labels.end(), static_cast<double>(start + 1));
  for (const Index index : borrowed) lists.labels.push_back(static_cast<double>(index + 1));

  lists.borrowed_counts.resize(ranks.size());
  for (const Index index : borrowed) ++lists.borrowed_counts[numbering.rank_of(index)];
  lists.lent_counts = send_in_order(ranks, borrowed, lists.borrowed_counts);
  for (const Index index : borrowed) lists.lent.push_back(static_cast<int>(index - start));
  return lists;
}

}  // namespace shiftless::detail
