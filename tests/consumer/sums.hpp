// Sums that two translation units both compile, with the same template arguments.
#pragma once

#include <shiftless/bilinear_forms.hpp>
#include <shiftless/custom_kernel.hpp>

namespace consumer {

using Exec = Kokkos::DefaultExecutionSpace;
using Points = Kokkos::View<double* [3]>;
using Values = Kokkos::View<double*>;
constexpr int count = 2000;

struct InverseSquare {
  static constexpr int dimension = 3;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return T(1.0) / r2;
  }
};

struct One {
  template <class Vector>
  KOKKOS_INLINE_FUNCTION void operator()(int /*point*/, const Vector& v) const {
    v(0) = 1;
  }
};

struct Count {
  template <class In, class Out>
  KOKKOS_INLINE_FUNCTION void operator()(const shiftless::BoxPair& /*pair*/, const In& v,
                                         const Out& l) const {
    l(0) += v(0);
  }
};

/// Of unit charges, one apart on a line.
template <class Kernel>
static bool energy_is_right(const Kernel& kernel, const Points& chain, const Values& ones) {
  shiftless::Options options{1e-3};
  options.leaf_size = 80;
  shiftless::Plan plan(Exec(), kernel, options);
  plan.set_points(chain);
  plan.evaluate(ones, shiftless::none);
  double exact = 0;
  for (int r = 1; r < count; ++r) exact += (count - r) * kernel.radial(1.0 * r * r);
  return plan.report().far_pairs > 0 && std::abs(plan.energy() / exact - 1) < 1e-3;
}

/// Of four leaves along the line, the first is far from two, which hold half of the points.
static bool far_points_are_counted(const Points& chain) {
  shiftless::BilinearForms forms(Exec(), 3, 2, 1);
  const Values far("far", count);
  forms.set_points(chain);
  forms.sum(One{}, Count{}, far);
  const double of_first = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), far)(0);
  return std::abs(of_first / count - 0.5) < 0.01;
}

static bool all_are_right(const Points& chain, const Values& ones) {
  return energy_is_right(shiftless::Coulomb{}, chain, ones) &&
         energy_is_right(InverseSquare{}, chain, ones) && far_points_are_counted(chain);
}

bool all_are_right_in_second_unit(const Points& chain, const Values& ones);

}  // namespace consumer
