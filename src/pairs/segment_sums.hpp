// Each segment of a job's sources has fields of its own, which are then added in a fixed order.
#pragma once

#include "pairs/pair_jobs.hpp"

namespace shiftless::detail {

struct AddSegments {
  Span<const double> parts;
  Span<double> sums;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    double sum = sums[i];
    for (Index part = i; part < parts.size(); part += sums.size()) sum += parts[part];
    sums[i] = sum;
  }
};

struct CountSegments {
  Span<const NearTask> tasks;
  Index length;
  int most;
  Span<int> before;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, Index& sum, bool final) const {
    if (final) before[i] = static_cast<int>(sum);
    if (i < tasks.size()) sum += lesser<Index>(divide_up<Index>(tasks[i].sources, length), most);
  }
};

template <class Exec>
class SegmentSums {
 public:
  /// Room for the most rows that all segments can have spares a later call an allocation.
  void sum_pairs(const Exec& exec, const PairKernel<Exec>& kernel, PairJob job, Index most_rows) {
    if (job.segments.count == 1) return kernel.sum_pairs(exec, job);
    const Span<double> sums = job.fields.values;
    job.fields.values = parts_.resize(exec, most_rows * job.sources.vectors * job.fields.stride)
                            .part(0, sums.size() * job.segments.count);
    fill_with_zeros(exec, job.fields.values);
    kernel.sum_pairs(exec, job);
    for_each("shiftless::add_segments", exec, 0, sums.size(), AddSegments{job.fields.values, sums});
  }

  /// Beside a clump, a few of a GPU's threads would else still be at work long after all others.
  void sum_near_pairs(const Exec& exec, const PairKernel<Exec>& kernel, PairJob job,
                      const Level& level) {
    // Choices: the threads that a large GPU runs at once, a tile, and 128 MB.
    constexpr Index threads = 65536, least_length = 256, most_numbers = Index{1} << 24;
    const Index longest = level.extremes.near_sources;
    const Index even_share = level.near_pairs / threads;
    const Index length = greater(even_share / 8, least_length);
    const Index count =
        lesser(longest / length, most_numbers / greater<Index>(job.fields.values.size(), 1));
    if constexpr (Shape<Exec>::gpu) {
      if (longest > 2 * even_share && count > 2 && !job.near.tasks.empty()) {
        const Span<int> before = before_task_.resize(exec, job.near.tasks.size() + 1);
        job.segments.count = static_cast<int>(count);
        job.segments.before_task = before;
        start_scan("shiftless::near_field::segments", exec, 0, before.size(),
                   CountSegments{job.near.tasks, length, job.segments.count, before});
      }
    }
    sum_pairs(exec, kernel, job, job.segments.count * job.fields.targets);
  }

 private:
  Buffer<Exec, int> before_task_{"shiftless::segments::before_task"};
  Buffer<Exec, double> parts_{"shiftless::segments"};
};

}  // namespace shiftless::detail
