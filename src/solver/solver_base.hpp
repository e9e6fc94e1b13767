// The order of a plan's calls, their timing and their checks, on one rank or many.
#pragma once

#include "accuracy/self_check.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class SolverBase : public Solver {
 public:
  SolverBase(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel, const Options& options,
             Method method, std::unique_ptr<Ranks> ranks)
      : ranks_(std::move(ranks)),
        method_(method),
        phases_(exec, std::move(kernel), options, method, *ranks_) {}

  void prepare() final {
    ranks_->together([&] { phases_.prepare(); });
  }

  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) final {
    double seconds = 0;
    {
      const TimedRegion region(phases_.exec, "shiftless::set_points", seconds);
      const int dimension = phases_.traits.dimension;
      Bounds bounds;
      ranks_->together([&] {
        check_cell(cell, phases_.traits, phases_.options, method_ == Method::direct);
        bounds = checked_bounds(phases_.exec, "sources", sources, dimension);
        if (targets.present)
          bounds.join(checked_bounds(phases_.exec, "targets", targets, dimension));
      });
      ranks_->require_same(
          "the cell, and whether there are targets",
          {cell.period(0), cell.period(1), cell.period(2), targets.present ? 1.0 : 0.0});
      const Index target_count = targets.present ? targets.rows : sources.rows;
      const PointSummary summary{ranks_->sum(static_cast<double>(sources.rows)),
                                 ranks_->sum(static_cast<double>(target_count)),
                                 of_all_ranks(bounds), cell};
      const Layout layout = phases_.lay_out(summary, expected_vectors_);

      // Until here, a refusal has left the previous points in place.
      has_points_ = false;
      energies_.clear();
      checked_sum_.forget();
      phases_.report.seconds = {phases_.report.seconds.plan};
      summary_ = summary;
      source_count_ = sources.rows;
      target_count_ = target_count;
      targets_are_sources_ = !targets.present;
      arrange(sources, targets, layout);
    }
    phases_.report.seconds.set_points = seconds;
    phases_.choose_operators();
    has_points_ = true;
  }

  void evaluate(const Arguments& arguments) final {
    if (!has_points_) refuse<std::logic_error>("evaluate needs a successful set_points first");
    ranks_->together([&] {
      check_arguments(arguments, source_count_, target_count_, phases_.traits.dimension);
    });
    const auto vectors_in = [](const ArrayRef& array) {
      return array.present ? static_cast<double>(array.columns) : -1;
    };
    ranks_->require_same("the arrays that are given, and their vectors",
                         {vectors_in(arguments.charges), vectors_in(arguments.dipoles),
                          vectors_in(arguments.potential), vectors_in(arguments.gradient)});
    Timings& seconds = phases_.report.seconds;
    const double planned = seconds.plan;
    seconds = {planned, seconds.set_points, seconds.sort, seconds.tree, seconds.lists};
    {
      const TimedRegion region(phases_.exec, "shiftless::evaluate", seconds.evaluate);
      sum(arguments);
    }
    seconds.evaluate -= seconds.plan - planned;
  }

  [[nodiscard]] double energy(int vector) const final {
    if (energies_.empty()) refuse<std::logic_error>("energy needs a successful evaluate first");
    if (!targets_are_sources_)
      refuse<std::logic_error>("energy needs the targets to be the sources");
    if (vector < 0 || vector >= static_cast<int>(energies_.size())) {
      refuse("vector is ", vector, ", but the latest evaluation had ", energies_.size());
    }
    if (!std::isfinite(energies_[vector]))
      refuse<std::overflow_error>("the energy is no finite double");
    return energies_[vector];
  }

  [[nodiscard]] const Report& report() const final { return phases_.report; }

 protected:
  virtual void arrange(const ArrayRef& sources, const ArrayRef& targets, const Layout& layout) = 0;
  virtual void sum(const Arguments& arguments) = 0;

  /// Reads the caller's charges and dipoles in the given order.
  void take(const Arguments& arguments, Span<const int> order, SourceStrengths<Exec>& sources) {
    const TimedRegion region(phases_.exec, "shiftless::permute", phases_.report.seconds.permute);
    const bool neutral = needs_neutrality(phases_.layout().cell, phases_.traits);
    ranks_->together([&] {
      sources.gather(phases_.exec, arguments.charges, arguments.dipoles, order, neutral);
    });
    if (neutral) sources.require_neutrality(*ranks_, arguments.charges.is_float);
  }

  /// Writes summarised results, which are in the given order, to the caller's arrays.
  void deliver(const Arguments& arguments, Span<const int> order, const Results<Exec>& results) {
    const TimedRegion region(phases_.exec, "shiftless::permute", phases_.report.seconds.permute);
    ranks_->together([&] { results.require_in_range(arguments); });
    results.scatter(phases_.exec, arguments, order);
    energies_.resize(phases_.sources.vectors());
    for (std::size_t v = 0; v < energies_.size(); ++v)
      energies_[v] = results.summary_of(static_cast<int>(v)).energy;
    ranks_->combine(energies_, Ranks::Operation::sum);
  }

  std::unique_ptr<Ranks> ranks_;
  Method method_;
  Phases<Exec> phases_;
  CheckedSum<Exec> checked_sum_{phases_};
  PointSummary summary_;
  Vectors expected_vectors_ = Vectors::few;
  bool targets_are_sources_ = true;

 private:
  [[nodiscard]] Bounds of_all_ranks(Bounds bounds) const {
    for (int axis = 0; axis < 3; ++axis) {
      bounds.low[axis] = -ranks_->max(-bounds.low[axis]);
      bounds.high[axis] = ranks_->max(bounds.high[axis]);
    }
    return bounds;
  }

  bool has_points_ = false;
  Index source_count_ = 0, target_count_ = 0;
  std::vector<double> energies_;
};

}  // namespace shiftless::detail
