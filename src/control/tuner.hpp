// Chooses the layout and the parameters of a sum, and keeps the report up to date with them.
#pragma once

#include "control/accuracy_memory.hpp"
#include "control/choose_layout.hpp"
#include "control/spline_joints.hpp"
#include "shiftless/detail/control/method.hpp"
#include "sum/sum.hpp"

namespace shiftless::detail {

/// What the parts of one plan share.
template <class Exec>
struct Setup {
  Exec exec;
  const AnyKernel<Exec>& kernel;
  Options options;
  Method method;
  const Ranks& ranks;
  Geometry<Exec>& geometry;
  Report& report;
};

/// All calls that change it are collective.
template <class Exec>
class Tuner {
 public:
  /// They count up, so that others can tell when what they know is out of date.
  struct Changes {
    std::uint64_t of_parameters = 0;
    /// Of the accuracy, or of the kind of points.
    std::uint64_t of_problem = 0;
  };

  Tuner(const Setup<Exec>& setup, Sum<Exec>& sum) : setup_(setup), sum_(sum) {}

  void prepare();
  /// Around all that sets new points. A failure stops each rank somewhere else, so it takes back
  /// what was learnt in the meantime.
  void attempt_move(const std::function<void()>& move);
  [[nodiscard]] TunedLayout layout_for(const PointSummary& points, Load load,
                                       bool tree_lasts = false) const;
  /// The same for points that have only drifted. A layout with a buffer is not chosen again, unless
  /// the accuracy has changed.
  [[nodiscard]] TunedLayout layout_after_drift(const PointSummary& points, Load load) const;
  /// In open space: the present one for these points, unless they want other leaves or none.
  [[nodiscard]] std::optional<TunedLayout> kept_layout(const PointSummary& points, Load load) const;
  /// See `Overhang`.
  [[nodiscard]] double allowed_overhang() const;
  /// Once the geometry has moved to that layout.
  void start(const TunedLayout& layout, bool has_followed = false);

  /// Once it has selected other targets.
  void retarget();
  /// From an evaluation that failed while it changed the parameters.
  void recover();
  /// A sum has ended with this result.
  void note(const CheckResult& result);

  // False if there is no such way to sum; nothing has changed then.
  bool improve(const CheckResult& result);
  bool try_accuracy(const Accuracy& accuracy);
  /// The same for a moment, so that it is no change of the problem.
  bool set_accuracy(const Accuracy& accuracy);

  [[nodiscard]] const Accuracy& accuracy() const { return accuracy_; }
  [[nodiscard]] Parameters parameters() const;
  [[nodiscard]] Changes changes() const { return changes_; }
  [[nodiscard]] bool has_far_field() const {
    return !setup_.geometry.layout().direct && setup_.method != Method::near_field_only;
  }

 private:
  void describe();
  void set_parameters();

  Setup<Exec> setup_;
  Sum<Exec>& sum_;
  KernelTraits kernel_ = setup_.kernel.traits();
  Outlook outlook_;
  bool parameters_are_set_ = false, is_retargeted_ = false;
  int failures_ = 0;
  std::optional<TunedLayout> layout_;
  /// The present one, and the one that these points started with.
  Accuracy accuracy_{setup_.options}, first_accuracy_ = accuracy_;
  AccuracyMemory memory_{accuracy_};
  SplineJoints joints_;
  Changes changes_;
};

}  // namespace shiftless::detail
