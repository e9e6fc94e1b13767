#include "periodic/background.hpp"

namespace shiftless::detail {

template <class Exec>
PerOutput round_off_of_background(const Phases<Exec>& phases, int vector) {
  // For a unit charge in a unit cell: the most that Ewald sums in long double showed, with a
  // margin of two for the potential, which reaches its tolerance first.
  constexpr PerOutput of_unit_charge{1e-13, 6e-13};
  const Cell& cell = phases.layout().cell;
  const int dimension = phases.traits.dimension;
  if (cell.periodic_axes() < dimension || phases.traits.screening > 0) return {};

  const Span<const double> charges = phases.sources.of(vector).charges;
  const Span<const int> order = phases.tree.sources().order();
  const Index own = phases.own_sources();
  const auto net = reduce<NetCharge>(
      "shiftless::self_check::net_charge", phases.exec, 0, order.size(),
      KOKKOS_LAMBDA(Index i, NetCharge & sum) { sum.value += order[i] < own ? charges[i] : 0; });
  double side = 1;
  for (int axis = 0; axis < dimension; ++axis) side *= std::pow(cell.period(axis), 1.0 / dimension);
  const double field = std::abs(phases.ranks.sum(net.value)) * phases.kernel->scale(side).factor;
  return {of_unit_charge.potential * field, of_unit_charge.gradient * field / side};
}

#define SHIFTLESS_COMPILE(Exec) \
  template PerOutput round_off_of_background(const Phases<Exec>&, int);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
