// Estimates the error of an evaluation from direct sums at a few targets.
//
// Fixed parameters cannot be both safe and cheap for all input: where the charges cancel, or crowd
// into a corner of a box, the same operators give errors a hundred times larger than usual.
#pragma once

#include "near/near_field.hpp"

namespace shiftless::detail {

/// Root mean squares over the targets, for one charge vector, in units of the greatest result.
struct ErrorEstimate {
  Both error, result;
  /// The result if each source had a random sign. Zero until it is asked for.
  Both uncancelled;
};

template <class Exec>
class SampledErrors {
 public:
  SampledErrors(const Exec& exec, const Tree<Exec>& tree, NearField<Exec>& near)
      : exec_(exec), tree_(tree), near_(near) {}

  [[nodiscard]] const std::vector<ErrorEstimate>& estimates() const { return estimates_; }

  /// Picks one target at random from each stretch of the tree's order, and sums directly there.
  void sum_directly(const SourceStrengths<Exec>& sources, double reach, bool gradient) {
    const Points all = tree_.targets().points();
    const Index count = lesser(all.size(), Index{samples});
    const Span<int> chosen = chosen_.resize(exec_, count);
    const Span<double> coordinates = coordinates_.resize(exec_, 3 * count);
    for_each("shiftless::self_check::choose", exec_, 0, count, KOKKOS_LAMBDA(Index i) {
      const Index first = all.size() * i / count;
      chosen[i] = static_cast<int>(first + mix_bits(i) % (all.size() * (i + 1) / count - first));
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) coordinates[axis * count + i] = all.axis[axis][chosen[i]];
    });
    reach_ = reach;
    gradient_ = gradient;
    sum_at_sample(sources, exact_);
    scrambled_sums_.resize(exec_, 0);
    estimates_.resize(sources.vectors());
  }

  void sum_without_cancellation(const SourceStrengths<Exec>& sources) {
    scrambled_.scramble(exec_, sources);
    sum_at_sample(scrambled_, scrambled_sums_);
  }

  void compare(const Results<Exec>& results) {
    const Span<const int> chosen = chosen_.span();
    for (std::size_t vector = 0; vector < estimates_.size(); ++vector) {
      const Span<const Field> fields = results.of(static_cast<int>(vector));
      const Span<const Field> exact = exact_.span().column(vector, chosen.size());
      const Both greatest = results.survey_of(static_cast<int>(vector)).greatest;
      const Both inverse{1 / greater(greatest.potential, DBL_MIN), 1 / greater(greatest.gradient, DBL_MIN)};
      estimates_[vector] = {
          root_mean_square(exact, inverse, fields, chosen), root_mean_square(fields, inverse),
          scrambled_sums_.size() > 0 ? root_mean_square(scrambled_sums_.span().column(vector, chosen.size()), inverse) : Both{}};
    }
  }

  /// Of the values, less the chosen ones among `others` if those are given.
  [[nodiscard]] Both root_mean_square(Span<const Field> values, Both factor, Span<const Field> others = {},
                                      Span<const int> chosen = {}) const {
    const auto body = KOKKOS_LAMBDA(Index i, Both & sum) {
      Field value = values[i];
      if (!others.empty()) value.add(others[chosen[i]], -1);
      sum.potential += (value.potential * factor.potential) * (value.potential * factor.potential);
      for (const double x : value.gradient) sum.gradient += (x * factor.gradient) * (x * factor.gradient);
    };
    const Both sum = reduce<Both>("shiftless::self_check::norm", exec_, 0, values.size(), body);
    const auto count = static_cast<double>(values.size());
    return {std::sqrt(sum.potential / count), std::sqrt(sum.gradient / count)};
  }

 private:
  static constexpr int samples = 48;

  void sum_at_sample(const SourceStrengths<Exec>& sources, Buffer<Exec, Field>& sums) {
    const Span<const double> coordinates = coordinates_.span();
    const Index count = chosen_.size();
    fill(exec_, sums.resize(exec_, count * sources.vectors()), Field{});
    near_.add_all(sources, {{coordinates.column(0, count), coordinates.column(1, count), coordinates.column(2, count)}},
                  chosen_.span(), reach_, sums.span(), gradient_);
  }

  Exec exec_;
  const Tree<Exec>& tree_;
  NearField<Exec>& near_;
  double reach_ = 0;
  bool gradient_ = false;
  std::vector<ErrorEstimate> estimates_;
  SourceStrengths<Exec> scrambled_;
  Buffer<Exec, int> chosen_{"shiftless::self_check::chosen"};
  Buffer<Exec, double> coordinates_{"shiftless::self_check::coordinates"};
  Buffer<Exec, Field> exact_{"shiftless::self_check::exact"};
  Buffer<Exec, Field> scrambled_sums_{"shiftless::self_check::scrambled_sums"};
};

}  // namespace shiftless::detail
