#pragma once

#include <cstdint>
#include <optional>

namespace shiftless {

/// Wall-clock seconds. `plan` covers all operators built so far, whichever call needed them;
/// the rest leave that out, and cover the latest `set_points` and the latest `evaluate`.
/// On a GPU, the phases of later calls need SHIFTLESS_TIME_PHASES=1 in the environment.
struct Timings {
  double plan = 0;

  double set_points = 0;
  double sort = 0;
  double tree = 0;
  double lists = 0;

  double evaluate = 0;
  double permute = 0;
  double aggregate = 0;
  double interact = 0;
  double accumulate = 0;
  double evaluate_far = 0;
  double near = 0;
  double self_check = 0;
  /// In a distributed plan: sending and waiting.
  double exchange = 0;
};

/// What a plan chose, and what it cost.
struct Report {
  /// True if the problem is too small for a tree to pay; order, span and depth are then zero.
  bool direct = false;
  int order = 0;
  int span = 0;
  int leaf_size = 0;
  int depth = 0;
  bool near_field_in_float = false;
  /// By how many factors of ten, rounded up, the accuracy is raised for these points.
  int tightenings = 0;

  std::int64_t boxes = 0;
  /// Pairs of boxes.
  std::int64_t far_pairs = 0;
  /// Pairs of points.
  std::int64_t near_pairs = 0;
  /// Operations of the interactions for one charge vector, padding left out.
  double interact_flops = 0;
  /// The part of them that is done in double.
  double interact_double_flops = 0;

  /// In a distributed plan, the counts above are this rank's.
  int ranks = 1;
  /// This rank's share of the work, in pairs of points.
  double work = 0;
  /// What this rank sent to others in the latest call of each kind.
  std::int64_t set_points_bytes = 0;
  std::int64_t evaluate_bytes = 0;

  /// Relative L2 errors in the latest sample at these points.
  std::optional<double> sampled_potential_error;
  std::optional<double> sampled_gradient_error;

  Timings seconds;

  /// Of the latest evaluation, in the tolerance's terms: the worst of its outputs and vectors.
  /// Zero for a direct sum.
  double estimated_error = 0;
};

}  // namespace shiftless
