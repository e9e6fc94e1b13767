#include "passes/constants.hpp"

namespace shiftless::detail {

template <class Exec>
void sum_constants(const Exec& exec, Span<const Partner> partners, Range level, Constants constants,
                   Span<const double> moments, int size, Span<double> potentials) {
  for_each(
      "shiftless::interact::constants", exec, level.begin, level.end, KOKKOS_LAMBDA(Index box) {
        double far = 0;
        double neighbours = 0;
        double all = 0;
        for (int slot = 0; slot < Slots::count; ++slot) {
          const Partner partner = partners[box * Slots::count + slot];
          if (partner.relation() == Relation::none) continue;
          const double charge = moments[Index{partner.box()} * size];
          far += partner.relation() == Relation::far ? charge : 0;
          neighbours += charge;
        }
        for (Index other = level.begin; other < level.end && constants.anywhere != 0; ++other) {
          all += moments[other * size];
        }
        potentials[box] = constants.in_far_partner * far + constants.in_neighbour * neighbours +
                          constants.anywhere * all;
      });
}

template <class Exec>
void add_constants(const Exec& exec, Range level, Span<const double> potentials, Span<double> forms,
                   int size) {
  for_each(
      "shiftless::accumulate::constants", exec, level.begin, level.end,
      KOKKOS_LAMBDA(Index box) { forms[box * size] += potentials[box]; });
}

#define SHIFTLESS_COMPILE(Exec)                                                   \
  template void sum_constants(const Exec&, Span<const Partner>, Range, Constants, \
                              Span<const double>, int, Span<double>);             \
  template void add_constants(const Exec&, Range, Span<const double>, Span<double>, int);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
