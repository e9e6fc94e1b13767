// Pairs that count only in part. The sum has each of them whole or not at all, and the rest is
// worked out here, in the caller's order and on the caller's rank.
#pragma once

#include "geometry/geometry.hpp"
#include "quantities/corrections.hpp"
#include "quantities/results.hpp"
#include "quantities/strengths.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/pairs/listed_pairs.hpp"
#include "shiftless/detail/solver/given_exclusions.hpp"
#include "solver/excluded_distances.hpp"
#include "solver/exclusion_lists.hpp"
#include "support/halo.hpp"

namespace shiftless::detail {

template <class Exec>
class Exclusions {
 public:
  Exclusions(const Exec& exec, const AnyKernel<Exec>& kernel, const Ranks& ranks)
      : exec_(exec), kernel_(kernel), ranks_(ranks) {}

  /// A refusal leaves the last ones in place. Collective. `points` counts those of all ranks, if
  /// any are set.
  void set(const GivenExclusions& given, std::optional<Index> points);
  /// On all ranks.
  [[nodiscard]] bool empty() const { return !has_pairs_; }

  void forget_points() {
    has_points_ = false;
    left_out_ = {};
  }
  /// The same, if some rank may also have another number of them.
  void forget_counts() {
    forget_points();
    has_lists_ = false;
  }
  [[nodiscard]] bool has_points() const { return has_points_; }
  /// They are wrapped as the tree's are. Collective.
  void set_points(const ArrayRef& points, const Geometry<Exec>& geometry, double tolerance);
  /// Of which pairs are tight. It must then forget the points.
  bool has_guessed_wrong() { return tight_.was_wrong(); }
  /// With the labels in the caller's order.
  [[nodiscard]] const LeftOut& left_out() const { return left_out_; }

  /// The magnitudes are those of all ranks. The softening is empty, or has a length for each
  /// source. Valid until the next call. Collective.
  Corrections corrections(const Arguments& arguments, const Magnitudes* magnitudes,
                          Span<const double> softening, const PointSummary& points);

 private:
  void make_lists(Index own);
  /// The same array, followed by the rows that this rank borrows, and then by columns.
  ArrayRef with_borrowed(const ArrayRef& own, Buffer<Exec, double>& room);

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  const Ranks& ranks_;

  std::vector<ExcludedPair> given_;
  bool has_pairs_ = false, has_lists_ = false, has_points_ = false;
  /// The particles of each rank, for which the lists were made.
  std::vector<double> counts_;
  Halo<Exec> partners_{exec_, ranks_};
  int first_of_higher_ranks_ = 0;
  Buffer<Exec, int> starts_{"shiftless::exclusions::starts"};
  Buffer<Exec, int> rows_{"shiftless::exclusions::rows"};
  Buffer<Exec, int> lent_{"shiftless::exclusions::lent"};
  Buffer<Exec, double> scales_{"shiftless::exclusions::scales"};
  Buffer<Exec, double> row_labels_{"shiftless::exclusions::row_labels"};
  Buffer<Exec, double> labels_{"shiftless::exclusions::labels"};
  LeftOut left_out_;
  Guessed<Exec, TightPairs> tight_{"shiftless::exclusions::tight"};
  Later<Exec, ListedSums> sums_{"shiftless::exclusions::sums"};
  Buffer<Exec, double> weights_{"shiftless::exclusions::weights"};
  Buffer<Exec, ListedPair> pairs_{"shiftless::exclusions::pairs"};
  Buffer<Exec, int> in_turn_{"shiftless::exclusions::in_turn"};
  SourceStrengths<Exec> strengths_;
  Results<Exec> fields_;
  Buffer<Exec, double> lengths_{"shiftless::exclusions::lengths"};
  Buffer<Exec, double> columns_{"shiftless::exclusions::columns"};
};

}  // namespace shiftless::detail
