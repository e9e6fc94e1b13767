// Estimates the error of an evaluation from exact sums at a few targets.
#pragma once

#include <numeric>
#include <utility>

#include "periodic/background.hpp"
#include "solver/local_sum.hpp"

namespace shiftless::detail {

/// Root mean squares over the targets, for one charge vector, in units of the greatest result.
struct ErrorEstimate {
  PerOutput error, result;
  /// The result if each source had a random sign. Zero until it is asked for.
  PerOutput uncancelled;
  /// Round-off that the reference shares, and that the sample therefore cannot show.
  PerOutput unseen;
};

template <class Exec>
class SampledErrors {
 public:
  explicit SampledErrors(Phases<Exec>& phases)
      : phases_(phases), exec_(phases.exec), ranks_(phases.ranks) {}

  [[nodiscard]] const std::vector<ErrorEstimate>& estimates() const { return estimates_; }

  /// Picks one target at random from each stretch of the tree's order.
  void choose_sample(bool gradient);

  /// A periodic cell has no direct sum, and gets one ten times more accurate than the results.
  void sum_exactly() {
    if (phases_.layout().cell.periodic_axes() == 0) {
      sum_directly(false, {exact_job()}, exact_);
      return;
    }
    const auto points_of = [](const Points& points) {
      return ArrayRef::by_columns(points.axis[0].data(), points.size(), 3);
    };
    const Span<Field> sums = exact_.resize(exec_, job_.targets.size() * phases_.sources.vectors());
    ranks_.together([&] {
      if (!finer_) finer_ = std::make_unique<Phases<Exec>>(phases_, alone_);
      const int vectors = phases_.sources.vectors();
      const Index count = job_.sources.size();
      const Strengths own = own_strengths(false).of(0, vectors);
      finer_->arrange(points_of(job_.sources), points_of(job_.targets), phases_.layout(),
                      {count, false});
      finer_->report.tightenings = phases_.report.tightenings;
      if (!finer_->tighten(1)) finer_->choose_operators();
      finer_->sources.gather(exec_, ArrayRef::by_columns(own.charges.data(), count, 1, vectors),
                             phases_.sources.has_dipoles()
                                 ? ArrayRef::by_columns(own.dipoles.data(), count, 3, vectors)
                                 : ArrayRef{},
                             finer_->tree.sources().order(), false);
      finer_->sum(job_.gradient);
      finer_->results.copy_in_given_order(exec_, finer_->tree.targets().order(), sums);
      const double planned = std::exchange(finer_->report.seconds.plan, 0);
      phases_.report.seconds.plan += planned;
      phases_.report.seconds.self_check -= planned;
    });
    sum_over_ranks(as_doubles(sums));
  }

  /// In float, if that is far within the tolerance; says whether it is.
  bool sum_roughly() {
    // In a deeper tree, too many pairs could be too close for float.
    constexpr int deepest = 10;
    if (!Accuracy(phases_.options.tolerance).is_loose() ||
        phases_.layout().cell.periodic_axes() > 0 || ranks_.max(phases_.tree.depth()) > deepest)
      return false;
    sum_directly(false, {phases_.near.roughly(job_, 2e-5)}, exact_);
    return true;
  }

  /// A periodic cell adds one image, without which a lone particle would have no field at all.
  void sum_without_cancellation();

  /// The results must have been summarised.
  void compare() {
    for (int vector = 0; vector < phases_.sources.vectors(); ++vector) {
      const Span<const Field> fields = phases_.results.of(vector);
      const auto own_part = [&](const Buffer<Exec, Field>& sums) {
        return sums.span().column(vector, job_.targets.size()).part(own_.begin, own_.size());
      };
      const PerOutput greatest = phases_.results.summary_of(vector).greatest;
      const PerOutput inverse{1 / greater(ranks_.max(greatest.potential), DBL_MIN),
                              1 / greater(ranks_.max(greatest.gradient), DBL_MIN)};
      const PerOutput unseen = round_off_of_background(phases_, vector);
      estimates_[vector] = {
          root_mean_square(own_part(exact_), inverse, fields, chosen_.span()),
          root_mean_square(fields, inverse),
          scrambled_.size() > 0 ? root_mean_square(own_part(scrambled_), inverse) : PerOutput{},
          {unseen.potential * inverse.potential, unseen.gradient * inverse.gradient}};
    }
  }

  /// Of the values, less the chosen ones among `others` if those are given.
  [[nodiscard]] PerOutput root_mean_square(Span<const Field> values, PerOutput factor,
                                           Span<const Field> others = {},
                                           Span<const int> chosen = {}) const;

 private:
  static constexpr Index samples = 48;

  /// Sets this rank's part of the sample, and returns the size of the whole.
  Index share_out_samples(Index targets) {
    const std::vector<double> counts = ranks_.of_each(static_cast<double>(targets));
    const auto before =
        static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + ranks_.rank(), 0.0));
    const auto total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.0));
    const Index count = lesser(total, Index{samples});
    own_ = {static_cast<int>(count * before / total),
            static_cast<int>(count * (before + targets) / total)};
    return count;
  }

  const SourceStrengths<Exec>& own_strengths(bool scrambled) {
    const Span<const int> order = phases_.tree.sources().order();
    if (!scrambled && phases_.own_sources() == order.size()) return phases_.sources;
    own_sources_.copy(exec_, phases_.sources, order, phases_.own_sources(), scrambled,
                      ranks_.rank());
    return own_sources_;
  }

  [[nodiscard]] PairJob exact_job() const {
    return phases_.near.exactly(job_, phases_.layout().reach);
  }

  void sum_directly(bool scrambled, std::initializer_list<PairJob> jobs,
                    Buffer<Exec, Field>& sums) {
    fill(exec_, sums.resize(exec_, job_.targets.size() * phases_.sources.vectors()), Field{});
    const SourceStrengths<Exec>& strengths = own_strengths(scrambled);
    for (const PairJob& job : jobs) phases_.near.add_all(strengths, job, sums.span());
    sum_over_ranks(as_doubles(sums.span()));
  }

  void sum_over_ranks(Span<double> values) const {
    if (ranks_.size() == 1) return;
    std::vector<double> on_host = download<double>(exec_, values);
    ranks_.combine(on_host, Ranks::Operation::sum);
    copy_from_host(exec_, on_host.data(), values);
  }

  Phases<Exec>& phases_;
  const Exec& exec_;
  const Ranks& ranks_;
  Ranks alone_;
  std::unique_ptr<Phases<Exec>> finer_;
  PairJob job_;
  Range own_;
  std::vector<ErrorEstimate> estimates_;
  SourceStrengths<Exec> own_sources_;
  Buffer<Exec, int> chosen_{"shiftless::self_check::chosen"};
  Buffer<Exec, int> source_of_{"shiftless::self_check::source_of"};
  Buffer<Exec, double> coordinates_{"shiftless::self_check::coordinates"};
  Buffer<Exec, double> image_coordinates_{"shiftless::self_check::image_coordinates"};
  Buffer<Exec, Field> exact_{"shiftless::self_check::exact"};
  Buffer<Exec, Field> scrambled_{"shiftless::self_check::scrambled"};
};

}  // namespace shiftless::detail
