// Hands out the pair sums: those of the tree's near lists, or all of them.
#pragma once

#include "accuracy/parameters.hpp"
#include "passes/results.hpp"
#include "tree/tree.hpp"

namespace shiftless::detail {

template <class Exec>
class NearField {
 public:
  NearField(const Exec& exec, const AnyKernel<Exec>& kernel, const Tree<Exec>& tree)
      : exec_(exec),
        kernel_(kernel),
        tree_(tree),
        finite_at_zero_(kernel.traits().finite_at_zero) {}

  /// If the targets are sources: which source each one is, or nothing if they are in the same
  /// order.
  void identify_targets(bool are_sources, Span<const int> source_of_target) {
    targets_are_sources_ = are_sources;
    source_of_target_ = source_of_target;
  }

  /// The pair sums of all targets, as far as they do not depend on the charges.
  [[nodiscard]] PairJob job(bool gradient) const {
    PairJob job;
    job.sources = tree_.sources().points();
    job.targets = tree_.targets().points();
    job.gradient = gradient;
    job.finite_at_zero = finite_at_zero_;
    job.targets_are_sources = targets_are_sources_;
    job.source_of_target = source_of_target_;
    return job;
  }

  /// Adds the pairs of the near lists to `fields`, targets x vectors.
  void add_listed(const SourceStrengths<Exec>& sources, Span<Field> fields, bool gradient,
                  const Accuracy& accuracy) const;

  /// Makes a job's direct sum exact. No coordinate is greater than `reach`.
  static PairJob exactly(PairJob job, double reach) {
    job.length = std::exp2(std::ceil(std::log2(greater(reach, 1e-290))));
    return job;
  }

  /// Lets it run in float, as within one box: the root.
  [[nodiscard]] PairJob roughly(PairJob job, double accuracy) const {
    job.length = tree_.root().length_at(0);
    for (int axis = 0; axis < 3; ++axis) job.center[axis] = tree_.root().center[axis];
    job.may_use_float = true;
    job.accuracy = accuracy;
    return job;
  }

  /// Adds all pairs of the points of a job from one of the two above.
  void add_all(const SourceStrengths<Exec>& sources, PairJob job, Span<Field> fields);

  // The kernels below are public because CUDA wants that of whatever holds a lambda.

  void add_parts(Span<const Field> parts, Span<Field> sums) const;

  /// All pairs of coincident points are at distance zero, so their total strength is all that
  /// counts.
  void add_coincident(const PairJob& job, Range level) const;

 private:
  static void select_vectors(PairJob& job, const SourceStrengths<Exec>& sources, int first,
                             Span<Field> fields) {
    job.vectors = lesser(sources.group(), sources.vectors() - first);
    job.strengths = sources.of(first, job.vectors);
    job.fields = fields.part(first * job.targets.size(), job.vectors * job.targets.size());
    for (int vector = 0; vector < PairJob::max_vectors; ++vector) {
      job.strength[vector] =
          sources.magnitudes(first + lesser(vector, job.vectors - 1)).at(job.length);
    }
  }

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  const Tree<Exec>& tree_;
  bool finite_at_zero_;
  bool targets_are_sources_ = true;
  Span<const int> source_of_target_;
  Buffer<Exec, Field> parts_{"shiftless::direct_sum::parts"};
};

}  // namespace shiftless::detail
