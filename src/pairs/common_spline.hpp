// A spline whose particles all have one length. It is then a function of the distance, so the far
// field can follow it into a core that is smaller than that length.
#pragma once

#include "shiftless/detail/pairs/any_kernel.hpp"

namespace shiftless::detail {

template <class Exec>
class CommonSpline final : public PairKernel<Exec> {
 public:
  CommonSpline(const PairKernel<Exec>& spline, double softening)
      : spline_(spline), softening_(softening) {}

  [[nodiscard]] KernelTraits traits() const override {
    KernelTraits traits = spline_.traits();
    traits.softening = softening_;
    traits.self_similar = false;
    traits.finite_at_zero = true;
    return traits;
  }

  /// Far partners are at least a side apart.
  [[nodiscard]] double like(double length) const override { return lesser(length, softening_); }

  [[nodiscard]] KernelScale scale(double length) const override {
    if (!is_innermost(length)) return {1 / length, 0};
    return {square(length / softening_) / softening_, at_zero / softening_};
  }

  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const override {
    using P = Pack<double, native_width<double>>;
    sample_in_packs<P, 1>(targets, count, source, values, [&](P(&pack)[1]) {
      const P r2 = pack[0];
      const Distance<P> distance[1]{{r2, softening_ / length}};
      if (!is_innermost(length)) return find_slopes(Spline{}, distance, &pack);
      const P u2 = r2 * square(length / softening_);
      pack[0] = r2 * spline_core(u2, u2.sqrt());
    });
  }

  [[nodiscard]] FieldsAtZero fields_at_zero() const override {
    const double slope = -2 * spline_core(0.0, 0.0) / softening_ / softening_ / softening_;
    return FieldsAtZero::of_radial(at_zero / softening_, slope);
  }

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    spline_.sum_pairs(exec, job);
  }

 private:
  static constexpr double at_zero = 14.0 / 5;

  /// The value at zero is taken apart there, since it would drown the gradient.
  [[nodiscard]] bool is_innermost(double length) const {
    return length < innermost_side * softening_;
  }

  const PairKernel<Exec>& spline_;
  double softening_;
};

}  // namespace shiftless::detail
