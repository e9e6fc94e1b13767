// What the near field and the direct sums share.
#pragma once

#include "geometry/tree.hpp"
#include "quantities/results.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"

namespace shiftless::detail {

inline PairJob pair_job(const KernelShape& kernel, const PointSets& points, bool gradient) {
  PairJob job;
  job.sources = points.sources;
  job.targets = points.targets;
  job.softening = points.softening;
  job.gradient = gradient;
  job.finite_at_zero = kernel.traits().finite_at_zero;
  job.targets_are_sources = points.targets_are_sources;
  job.source_of_target = points.source_of_target;
  return job;
}

/// Calls run(job) for each group of vectors that one launch takes.
template <class Run>
void for_each_group(PairJob job, const StrengthColumns& sources, const Fields& fields,
                    const Run& run) {
  const int group = sources.has_dipoles || fields.with_virial() ||
                            fields.quantity != Quantity::plain || !job.softening.of_sources.empty()
                        ? 1
                        : PairJob::max_vectors;
  job.hessian = fields.with_hessian();
  for (int first = 0; first < sources.vectors; first += group) {
    job.vectors = lesser(group, sources.vectors - first);
    job.strengths = sources.part(first, job.vectors).all;
    job.fields = fields.part(first, job.vectors).all;
    job.virials = fields.part(first).pair_virials;
    for (int vector = 0; vector < PairJob::max_vectors; ++vector) {
      job.strength[vector] =
          sources.magnitudes[first + lesser(vector, job.vectors - 1)].at(job.length);
    }
    run(job);
  }
}

}  // namespace shiftless::detail
