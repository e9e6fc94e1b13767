// The kernels whose pairs are more than a function of the displacement: their far fields are those
// of plain kernels, and their near fields go by rules.
#include "pairs/flow_rule.hpp"
#include "pairs/wave_rule.hpp"
#include "pairs/wide_pairs.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

/// A part of exp(i k r) / r. With no wavenumber, the real one is 1 / r.
class WaveShape final : public KernelShape {
 public:
  WaveShape(double wavenumber, bool imaginary) : wavenumber_(wavenumber), imaginary_(imaginary) {}

  [[nodiscard]] KernelTraits traits() const override {
    KernelTraits traits;
    traits.self_similar = wavenumber_ == 0;
    traits.mirror_symmetric = traits.radial = true;
    traits.wavenumber = wavenumber_;
    return traits;
  }

  [[nodiscard]] KernelScale scale(double length) const override { return {1 / length, 0}; }

  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const override {
    using P = Pack<double, native_width<double>>;
    for (int first = 0; first < count; first += P::width) {
      const P r = squared_distances<P>(targets + first, count - first, source).sqrt();
      const SineAndCosine<P> wave = wavenumber_ == 0
                                        ? SineAndCosine<P>{0, 1}
                                        : of_turns(r * (wavenumber_ * length / (2 * M_PI)));
      const P value = (imaginary_ ? wave.sine : wave.cosine) / r;
      for (int lane = 0; lane < lesser(int{P::width}, count - first); ++lane)
        values[first + lane] = value[lane];
    }
  }

 private:
  double wavenumber_;
  bool imaginary_;
};

template <class Exec>
class CoupledKernel : public AnyKernel<Exec> {
 public:
  CoupledKernel(Quantity quantity, double relative_cost, double wavenumber = 0)
      : real_(wavenumber, false) {
    traits_.quantity = quantity;
    traits_.relative_cost = relative_cost;
    traits_.on_gpu = !runs_on_host<Exec>;
  }

  [[nodiscard]] KernelTraits traits() const override { return traits_; }
  [[nodiscard]] KernelScale scale(double length) const final { return real_.scale(length); }
  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const final {
    real_.sample(length, targets, count, source, values);
  }

 private:
  WaveShape real_;
  KernelTraits traits_ = real_.traits();
};

template <class Exec>
class FlowKernel final : public CoupledKernel<Exec> {
 public:
  // Against four far fields, its pairs are cheap.
  FlowKernel() : CoupledKernel<Exec>(Quantity::flow, 0.5) {}

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    if (job.strengths.dipoles.empty()) return sum_coupled(exec, FlowRule<false>{}, job);
    sum_coupled(exec, FlowRule<true>{}, job);
  }
};

template <class Exec>
class WaveKernel final : public CoupledKernel<Exec> {
 public:
  explicit WaveKernel(double wavenumber)
      : CoupledKernel<Exec>(Quantity::complex, 1.3, wavenumber), imaginary_(wavenumber, true) {
    if (!std::isfinite(wavenumber))
      refuse("Helmholtz::wavenumber is ", wavenumber, ", but must be finite");
  }

  [[nodiscard]] const KernelShape* imaginary_part() const override { return &imaginary_; }

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    const double wavenumber = this->traits().wavenumber;
    if (job.strengths.dipoles.empty())
      return sum_coupled(exec, WaveRule<false>{{}, wavenumber}, job);
    sum_coupled(exec, WaveRule<true>{{}, wavenumber}, job);
  }

 private:
  WaveShape imaginary_;
};

template <class Exec>
class SplineKernel final : public CoupledKernel<Exec> {
 public:
  explicit SplineKernel(double softening)
      : CoupledKernel<Exec>(Quantity::plain, 2), softening_(softening) {
    if (!(softening >= 0 && std::isfinite(softening)))
      refuse("Spline::softening is ", softening, ", but must be finite and not negative");
  }

  [[nodiscard]] KernelTraits traits() const override {
    KernelTraits traits = CoupledKernel<Exec>::traits();
    traits.is_spline = true;
    traits.softening = softening_;
    return traits;
  }

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    with_rule(job, [&](const auto& rule) { sum_coupled(exec, rule, job); });
  }

  void soften_far_pairs(const Exec& exec, const PairJob& job) const override {
    with_rule(job, [&](auto rule) {
      for_each_team("shiftless::near_field::wide", exec, job.boxes.size(), 0,
                    SoftenFarPairs<Exec, decltype(rule)>{rule, job});
    });
  }

 private:
  template <class Use>
  static void with_rule(const PairJob& job, const Use& use) {
    const double least = job.softening.least;
    const bool dipoles = !job.strengths.dipoles.empty();
    if (job.hessian && dipoles) return use(SplineRule<Quantity::hessian, true>{{}, least});
    if (job.hessian) return use(SplineRule<Quantity::hessian, false>{{}, least});
    if (dipoles) return use(SplineRule<Quantity::plain, true>{{}, least});
    use(SplineRule<Quantity::plain, false>{{}, least});
  }

  double softening_;
};

}  // namespace

template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase_coupled([[maybe_unused]] const Kernel& kernel) {
  if constexpr (std::is_same_v<Kernel, Stokes>) {
    return std::make_unique<FlowKernel<Exec>>();
  } else if constexpr (std::is_same_v<Kernel, Helmholtz>) {
    return std::make_unique<WaveKernel<Exec>>(kernel.wavenumber);
  } else {
    return std::make_unique<SplineKernel<Exec>>(kernel.softening);
  }
}

#define SHIFTLESS_COMPILE(Exec, unused)                                            \
  template std::unique_ptr<AnyKernel<Exec>> erase_coupled<Exec>(const Stokes&);    \
  template std::unique_ptr<AnyKernel<Exec>> erase_coupled<Exec>(const Helmholtz&); \
  template std::unique_ptr<AnyKernel<Exec>> erase_coupled<Exec>(const Spline&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE, )
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
