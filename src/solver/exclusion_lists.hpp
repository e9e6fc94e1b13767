// Excluded pairs on the host: checked, and then listed for each particle. On several ranks, the
// particles are numbered through, rank after rank, and any rank may give any pair.
#pragma once

#include <optional>

#include "shiftless/detail/support/array.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

struct ExcludedPair {
  Index first, second;
  double scale;
};

/// Refuses indices that are negative, equal or not below `points`, pairs that come twice in either
/// order, and scales that are not finite. Collective.
void check_pairs(const Ranks& ranks, const std::vector<ExcludedPair>& pairs,
                 std::optional<Index> points);

/// The rows are this rank's particles, and then the partners that it borrows from others.
struct PartnerLists {
  /// Particle i has the entries from starts[i] to starts[i + 1].
  std::vector<int> starts, rows;
  std::vector<double> scales;
  /// For each row, its number among the particles of all ranks, counted from one.
  std::vector<double> labels;
  /// The borrowed rows below this come from lower ranks.
  int first_of_higher_ranks = 0;
  /// The own rows that others borrow, rank after rank, and how many each does.
  std::vector<int> lent;
  std::vector<Index> lent_counts, borrowed_counts;
};

/// `counts` has the particles of each rank. Collective.
PartnerLists list_partners(const Ranks& ranks, const std::vector<ExcludedPair>& pairs,
                           const std::vector<double>& counts);

}  // namespace shiftless::detail
