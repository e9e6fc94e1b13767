// The potential and gradient that one source causes at one target.
#pragma once

#include <Kokkos_Array.hpp>

#include "shiftless/detail/kernels/dual.hpp"
#include "shiftless/detail/kernels/rescale.hpp"
#include "shiftless/detail/support/strict_math.hpp"

namespace shiftless::detail {

template <class T>
struct FieldOf {
  T potential{0.0};
  T gradient[3]{0.0, 0.0, 0.0};

  KOKKOS_FORCEINLINE_FUNCTION void add(const FieldOf& other, const T& factor = 1.0) {
    potential += factor * other.potential;
    for (int axis = 0; axis < 3; ++axis) gradient[axis] += factor * other.gradient[axis];
  }
};
using Field = FieldOf<double>;

template <class T>
struct Strength {
  T charge;
  T dipole[3];
};

/// A kernel's value at `d`, the target minus the source.
template <class Formula, class T>
KOKKOS_FORCEINLINE_FUNCTION T value_at(const Formula& formula,
                                       const Kokkos::Array<T, Formula::dimension>& d) {
  if constexpr (is_radial<Formula>) {
    T r2 = d[0] * d[0];
    for (int axis = 1; axis < Formula::dimension; ++axis) r2 += d[axis] * d[axis];
    return formula.radial(r2);
  } else {
    return formula(d);
  }
}

/// What a radial kernel's field takes from the distance.
template <bool dipoles, int dimension, class T>
struct RadialTerms {
  /// The value and its slopes, each minus twice the derivative by r^2 of the part before.
  T parts[4];

  /// From as many as `field` reads.
  KOKKOS_FORCEINLINE_FUNCTION static RadialTerms of(const T* parts) {
    return {{parts[0], parts[1], dipoles ? parts[2] : T(0.0), 0.0}};
  }

  /// `e` is the source minus the target.
  template <class Formula>
  KOKKOS_FORCEINLINE_FUNCTION FieldOf<T> field(const Formula& /*formula*/, const T (&e)[3],
                                               const Strength<T>& source) const {
    const T& slope = parts[1];
    FieldOf<T> field;
    field.potential = source.charge * parts[0];
    T pull = source.charge * slope;
    if constexpr (dipoles) {
      T along = source.dipole[0] * e[0];
      for (int axis = 1; axis < dimension; ++axis) along += source.dipole[axis] * e[axis];
      field.potential = field.potential - along * slope;
      pull = pull - along * parts[2];
    }
    for (int axis = 0; axis < dimension; ++axis) {
      field.gradient[axis] = pull * e[axis];
      if constexpr (dipoles) field.gradient[axis] += slope * source.dipole[axis];
    }
    return field;
  }
};

/// A radial formula's value, and this many slopes.
template <int slopes, class Formula, class T>
KOKKOS_FORCEINLINE_FUNCTION void differentiate(const Formula& formula, const T& r2, T* parts) {
  if constexpr (slopes == 0) {
    parts[0] = formula.radial(r2);
  } else {
    Dual<T, 1> lower[slopes];
    differentiate<slopes - 1>(formula, Dual<T, 1>::make(r2, [](int) { return T(-2.0); }), lower);
    SHIFTLESS_UNROLL
    for (int i = 0; i < slopes; ++i) parts[i] = lower[i].value;
    parts[slopes] = lower[slopes - 1].slope[0];
  }
}

/// A pair in two steps: what depends on the squared distance alone, and then the field. What the
/// caller ignores of the result, the compiler drops. Dipoles need one `extra` slope, and a Hessian
/// needs one too.
template <int extra, class Formula, class T, bool radial = is_radial<Formula>>
class PairTerms : public RadialTerms<(extra > 0), Formula::dimension, T> {
 public:
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const Formula& formula, const T& r2) {
    if constexpr (std::is_same_v<Formula, InverseDistance<Formula::dimension>>) {
      const T inverse = this->parts[0] = math::rsqrt(r2);
      SHIFTLESS_UNROLL
      for (int i = 1; i <= 1 + extra; ++i)
        this->parts[i] = (2 * i - 1) * (inverse * inverse) * this->parts[i - 1];
    } else {
      differentiate<1 + extra>(formula, r2, this->parts);
    }
  }
};

/// A formula may overload this, to take several packs at once.
template <class Terms, class Formula, class T, int count>
KOKKOS_FORCEINLINE_FUNCTION void prepare_each(Terms (&terms)[count], const Formula& formula,
                                              const T (&r2)[count]) {
  SHIFTLESS_UNROLL
  for (int i = 0; i < count; ++i) terms[i].prepare(formula, r2[i]);
}

template <int extra, class Formula, class T>
class PairTerms<extra, Formula, T, false> {
  static constexpr bool dipoles = extra > 0;
  static constexpr int dimension = Formula::dimension;
  using WithGradient = Dual<T, dimension>;
  using AlongDipole = Dual<WithGradient, 1>;

 public:
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const Formula& /*formula*/, const T& /*r2*/) {}

  KOKKOS_FORCEINLINE_FUNCTION FieldOf<T> field(const Formula& formula, const T (&e)[3],
                                               const Strength<T>& source) const {
    Kokkos::Array<std::conditional_t<dipoles, AlongDipole, WithGradient>, dimension> d;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis) {
      const auto x = WithGradient::make(-e[axis], [=](int i) { return T(i == axis ? 1.0 : 0.0); });
      if constexpr (dipoles) {
        WithGradient step = 0.0;
        step.value = -source.dipole[axis];
        d[axis].value = x;
        d[axis].slope[0] = step;
      } else {
        d[axis] = x;
      }
    }
    const auto f = formula(d);
    if constexpr (dipoles) {
      FieldOf<T> field = scaled(source.charge, f.value);
      field.potential += f.slope[0].value;
      for (int axis = 0; axis < dimension; ++axis) field.gradient[axis] += f.slope[0].slope[axis];
      return field;
    } else {
      return scaled(source.charge, f);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static FieldOf<T> scaled(const T& charge, const WithGradient& f) {
    FieldOf<T> field;
    field.potential = charge * f.value;
    for (int axis = 0; axis < dimension; ++axis) field.gradient[axis] = charge * f.slope[axis];
    return field;
  }
};

/// 1 / r with no step to refine the processor's estimates. No pair is off by more than 7.4e-4.
template <int dimension>
struct Estimated : InverseDistance<dimension> {};

/// The charges of 1 / r, in fewer products than the chain rule takes.
template <int dimension, class T>
class PairTerms<0, InverseDistance<dimension>, T, true> {
  using Formula = InverseDistance<dimension>;

 public:
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const Formula& /*formula*/, const T& r2) {
    inverse_ = math::rsqrt(r2);
    inverse_cubed_ = inverse_ * inverse_ * inverse_;
  }

  KOKKOS_FORCEINLINE_FUNCTION FieldOf<T> field(const Formula& /*formula*/, const T (&e)[3],
                                               const Strength<T>& source) const {
    FieldOf<T> field;
    field.potential = source.charge * inverse_;
    const T pull = source.charge * inverse_cubed_;
    for (int axis = 0; axis < dimension; ++axis) field.gradient[axis] = pull * e[axis];
    return field;
  }

 protected:
  T inverse_, inverse_cubed_;
};

template <int dimension, class T>
class PairTerms<0, Estimated<dimension>, T, true>
    : public PairTerms<0, InverseDistance<dimension>, T> {
 public:
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const Estimated<dimension>& formula, const T& r2) {
    if constexpr (std::is_floating_point_v<T>) {
      PairTerms<0, InverseDistance<dimension>, T>::prepare(formula, r2);
    } else {
      this->inverse_ = r2.estimated_rsqrt();
      this->inverse_cubed_ = this->inverse_ * r2.estimated_inverse();
    }
  }
};

/// The unit in which a pair at distance zero is done. A kernel with a length may overload this.
template <class Kernel>
KOKKOS_FORCEINLINE_FUNCTION double length_at_zero(const Kernel& /*kernel*/) {
  return 1;
}

/// One pair at any distance, in double and in the caller's units. At distance zero, a derivative
/// that does not exist counts as nothing.
template <bool dipoles, class Kernel>
class ExactPair {
  using Scaled = decltype(rescale(std::declval<Kernel>(), 1.0));

 public:
  KOKKOS_INLINE_FUNCTION ExactPair(const Kernel& kernel, const double (&e)[3])
      : coincident_(e[0] == 0 && e[1] == 0 && e[2] == 0),
        length_(coincident_ ? length_at_zero(kernel) : length_of(e)),
        inverse_(1 / length_),
        unit_{opaque(e[0] * inverse_), opaque(e[1] * inverse_), opaque(e[2] * inverse_)},
        rescaled_(rescale(kernel, length_)) {
    terms_.prepare(rescaled_.formula,
                   unit_[0] * unit_[0] + unit_[1] * unit_[1] + unit_[2] * unit_[2]);
  }

  KOKKOS_INLINE_FUNCTION Field field(Strength<double> source) const {
    for (double& x : source.dipole) x = opaque(x * inverse_);
    Field field = terms_.field(rescaled_.formula, unit_, source);
    field.potential = settled(opaque(field.potential) * rescaled_.factor);
    for (double& x : field.gradient) x = settled(opaque(opaque(x) * rescaled_.factor) * inverse_);
    return field;
  }

 private:
  KOKKOS_INLINE_FUNCTION static double length_of(const double (&e)[3]) {
    double length = 1e-300;
    for (const double x : e) length = std::fabs(x) > length ? std::fabs(x) : length;
    return length;
  }

  KOKKOS_INLINE_FUNCTION double settled(double x) const {
    return coincident_ && !is_finite(x) ? 0.0 : x;
  }

  bool coincident_;
  double length_, inverse_;
  double unit_[3];
  Scaled rescaled_;
  PairTerms<dipoles, decltype(Scaled::formula), double> terms_;
};

}  // namespace shiftless::detail
