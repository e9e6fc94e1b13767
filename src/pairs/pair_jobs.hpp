// What the near field and the direct sums share.
#pragma once

#include "geometry/tree.hpp"
#include "quantities/results.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/pairs/pair_job.hpp"

namespace shiftless::detail {

/// Calls run(job) for each group of vectors that one launch takes.
template <class Run>
void for_each_group(PairJob job, const KernelShape& kernel, const Sources& sources,
                    const Fields& fields, const Run& run) {
  const KernelTraits traits = kernel.traits();
  const bool is_plain = sources.width() == 1 && fields.stride == Field::size && !traits.is_spline;
  const int group = is_plain ? PairJob::max_vectors : 1;
  job.finite_at_zero = traits.finite_at_zero;
  for (int first = 0; first < sources.vectors; first += group) {
    const int vectors = lesser(group, sources.vectors - first);
    job.sources = sources.part(first, vectors);
    job.fields = fields.part(first, vectors);
    for (int vector = 0; vector < PairJob::max_vectors; ++vector)
      job.units[vector] = job.sources.magnitudes[lesser(vector, vectors - 1)].at(job.length);
    run(job);
  }
}

}  // namespace shiftless::detail
