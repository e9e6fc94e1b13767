// Beside a clump, a few of a GPU's threads would still be at their near lists long after all
// others. So long lists are cut into segments, whose fields are then added in a fixed order.
#pragma once

#include "pairs/pair_jobs.hpp"

namespace shiftless::detail {

struct CountSegments {
  Span<const NearTask> tasks;
  Index length;
  Span<int> before;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, Index& sum, bool final) const {
    if (final) before[i] = static_cast<int>(sum);
    if (i < tasks.size()) sum += 1 + (tasks[i].sources - 1) / length;
  }
};

struct AddSegments {
  Span<const NearTask> tasks;
  CutLists cut;
  Fields fields;
  int vectors;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const Index row = i / fields.stride;
    const auto task = static_cast<int>(row / cut.rows_of_block);
    const Index target = tasks[task].targets.begin + row % cut.rows_of_block;
    const int blocks = cut.segments_of(task) - 1;
    if (blocks == 0 || target >= tasks[task].targets.end) return;
    const Fields first = cut.block_of(task, 1, tasks[task].targets);
    const auto number = static_cast<int>(i % fields.stride);
    for (int vector = 0; vector < vectors; ++vector) {
      double sum = 0;
      for (Index block = 0; block < blocks; ++block)
        sum += first.number(target + block * cut.rows_of_block, vector, number);
      fields.number(target, vector, number) += sum;
    }
  }
};

template <class Exec>
class ListCutter {
 public:
  void sum_pairs(const Exec& exec, const PairKernel<Exec>& kernel, PairJob job,
                 const Level& level) {
    const Span<const NearTask> tasks = job.near.tasks;
    const Index numbers = Index{job.sources.vectors} * job.fields.stride;
    const Index length = length_for(level, numbers);
    if (length == 0 || tasks.empty()) return kernel.sum_pairs(exec, job);

    const Span<int> before = before_task_.resize(exec, tasks.size() + 1);
    start_scan("shiftless::near_field::segments", exec, 0, before.size(),
               CountSegments{tasks, length, before});
    const auto blocks = static_cast<int>(level.listed_sources / length);
    job.cut = {before, job.fields, static_cast<int>(job.fields.targets), rows_of_block, blocks};
    job.cut.blocks.targets += Index{blocks} * rows_of_block;
    job.cut.blocks.values = blocks_.resize(exec, job.cut.blocks.targets * numbers);
    fill_with_zeros(exec, job.cut.blocks.values);
    kernel.sum_pairs(exec, job);
    for_each("shiftless::near_field::add_segments", exec, 0,
             tasks.size() * rows_of_block * job.fields.stride,
             AddSegments{tasks, job.cut, job.fields, job.sources.vectors});
  }

 private:
  static constexpr int rows_of_block = Shape<Exec>::team_size;

  /// Zero if cuts would not pay.
  static Index length_for(const Level& level, Index numbers_of_row) {
    // Choices: the threads that a large GPU runs at once, a tile, and 64 MB.
    constexpr Index threads = 65536, shortest = 256, most_numbers = Index{1} << 23;
    const Index even_share = level.near_pairs / threads;
    const Index most_blocks = most_numbers / (rows_of_block * numbers_of_row);
    const Index length =
        std::max({even_share / 8, shortest, divide_up(level.listed_sources, most_blocks)});
    const Index longest = level.extremes.near_sources;
    return Shape<Exec>::gpu && longest > 2 * even_share && longest >= 2 * length ? length : 0;
  }

  Buffer<Exec, int> before_task_{"shiftless::near_field::before_task"};
  Buffer<Exec, double> blocks_{"shiftless::near_field::blocks"};
};

}  // namespace shiftless::detail
