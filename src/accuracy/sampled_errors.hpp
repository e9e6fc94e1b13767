// Sums at a few targets, by all ranks together, that show the error of an evaluation.
#pragma once

#include <functional>

#include "passes/all_pairs.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// What the self-check reads of an evaluation on this rank.
template <class Exec>
struct Evaluation {
  const Tree<Exec>& tree;
  Cell cell;
  /// No coordinate is greater.
  double reach;
  StrengthColumns sources;
  /// Sources whose index in the tree's order is not below this are copies from other ranks.
  Index own_sources;
  const Results<Exec>& results;
};

/// Overwrites the fields with a periodic sum that is more accurate than the evaluation.
using SumInCell = std::function<void(const PointSets&, const StrengthColumns&, const Fields&)>;

/// Root mean squares over the targets, for one charge vector, in units of the greatest result.
struct SampledError {
  PerOutput error, result;
  /// The result if each source had a random sign. Zero until it is asked for.
  PerOutput uncancelled;
  /// Round-off that the reference shares, and that the sample therefore cannot show.
  PerOutput unseen;
};

template <class Exec>
class SampledErrors {
 public:
  SampledErrors(const Exec& exec, const AnyKernel<Exec>& kernel, const Ranks& ranks)
      : exec_(exec), kernel_(kernel), ranks_(ranks), all_pairs_(exec, kernel) {}

  /// Picks one target at random from each stretch of the tree's order.
  void choose(const Evaluation<Exec>& sum);

  // Each of these three makes the reference.
  void sum_in_float(const Evaluation<Exec>& sum);
  void sum_in_double(const Evaluation<Exec>& sum);
  void sum_in_cell(const Evaluation<Exec>& sum, const SumInCell& finer);

  /// A periodic cell adds one image, without which a lone particle would have no field at all.
  void sum_without_cancellation(const Evaluation<Exec>& sum);

  [[nodiscard]] std::vector<SampledError> compare(const Evaluation<Exec>& sum) const;

  /// Of the values, less the chosen ones among `others` if those are given.
  [[nodiscard]] PerOutput root_mean_square(Span<const Field> values, PerOutput factor,
                                           Span<const Field> others = {},
                                           Span<const int> chosen = {}) const;

 private:
  Index divide_among_ranks(Index targets);
  StrengthColumns own_strengths(const Evaluation<Exec>& sum, bool scrambled);
  Fields cleared(Buffer<Exec, Field>& sums, const Evaluation<Exec>& sum) const;
  void sum_over_ranks(Span<double> values) const;

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  const Ranks& ranks_;
  AllPairs<Exec> all_pairs_;
  /// This rank's sources, and the whole sample.
  PointSets points_;
  /// This rank's part of the sample.
  Range own_;
  SourceStrengths<Exec> own_sources_;
  Buffer<Exec, int> chosen_{"shiftless::self_check::chosen"};
  Buffer<Exec, int> source_of_{"shiftless::self_check::source_of"};
  Buffer<Exec, double> coordinates_{"shiftless::self_check::coordinates"};
  Buffer<Exec, double> image_coordinates_{"shiftless::self_check::image_coordinates"};
  Buffer<Exec, Field> exact_{"shiftless::self_check::exact"};
  Buffer<Exec, Field> scrambled_{"shiftless::self_check::scrambled"};
};

}  // namespace shiftless::detail
