#include "periodic/background.hpp"

namespace shiftless::detail {

struct NetCharge {
  double value = 0;

  KOKKOS_INLINE_FUNCTION void join(const NetCharge& other) { value += other.value; }
};

template <class Exec>
double net_charge(const Exec& exec, Span<const double> charges, Span<const int> order, Index own) {
  const auto body = KOKKOS_LAMBDA(Index i, NetCharge & sum) {
    sum.value += order[i] < own ? charges[i] : 0;
  };
  return reduce<NetCharge>("shiftless::self_check::net_charge", exec, 0, order.size(), body).value;
}

PerOutput round_off_of_background(const KernelShape& kernel, const Cell& cell, double net_charge) {
  // For a unit charge in a unit cell: the most that Ewald sums in long double showed, with a
  // margin of two for the potential, which reaches its tolerance first.
  constexpr PerOutput of_unit_charge{1e-13, 6e-13};
  const int dimension = kernel.traits().dimension;
  double side = 1;
  for (int axis = 0; axis < dimension; ++axis) side *= std::pow(cell.period(axis), 1.0 / dimension);
  const double field = std::abs(net_charge) * kernel.scale(side).factor;
  return {of_unit_charge.potential * field, of_unit_charge.gradient * field / side};
}

#define SHIFTLESS_COMPILE(Exec) \
  template double net_charge(const Exec&, Span<const double>, Span<const int>, Index);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
